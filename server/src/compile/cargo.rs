//! Builds a planner with Cargo, in a cache folder where the libraries stay built from one planner to the next.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use planner_core::model::Problem;

use super::package::{self, Sources};
use super::{Error, cannot_write, manifest};

/// Where this system keeps a user's caches.
pub fn default_cache() -> Option<PathBuf> {
    let named = |variable| std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let usual = || match std::env::consts::OS {
        "windows" => named("LOCALAPPDATA"),
        "macos" => Some(std::env::home_dir()?.join("Library/Caches")),
        _ => Some(std::env::home_dir()?.join(".cache")),
    };
    Some(named("XDG_CACHE_HOME").or_else(usual)?.join("anml"))
}

pub struct Build<'a> {
    pub sources: Sources,
    pub cache: &'a Path,
    pub optimize: bool,
    /// Takes a line for the user about a long wait.
    pub tell: &'a dyn Fn(&str),
}

impl Build<'_> {
    /// Builds the planner for `problem` and puts it at `output`. Cargo writes to standard error.
    pub fn run(&self, problem: &Problem, output: &Path) -> Result<(), Error> {
        check_toolchain()?;
        // A place that cannot be written should not cost a build to find out.
        drop(beside(output).map_err(cannot_write(output))?);
        let folder = self.cache.join(manifest::VERSION);
        let _lock = self.lock(&folder).map_err(cannot_write(&folder))?;
        if !folder.join("Cargo.toml").exists() {
            (self.tell)("the first planner takes some minutes, because its libraries are built too");
        }
        package::remove_strays(self.sources, &folder);
        package::write(problem, self.sources, &folder)?;
        install(&self.cargo_build(&folder)?, output).map_err(cannot_write(output))
    }

    /// All planners are built in one place, so they take turns.
    fn lock(&self, folder: &Path) -> io::Result<File> {
        fs::create_dir_all(folder)?;
        let file = File::create(folder.join("lock"))?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                (self.tell)("waiting for another `anml compile` to finish");
                file.lock()?;
            }
            Err(TryLockError::Error(error)) => return Err(error),
        }
        Ok(file)
    }

    /// Returns the executable. Cargo is asked where that is, since the user's settings can move it.
    fn cargo_build(&self, folder: &Path) -> Result<PathBuf, Error> {
        let mut cargo = Command::new("cargo");
        cargo.args(["build", "--message-format=json-render-diagnostics"]).args(self.optimize.then_some("--release"));
        let built = cargo.current_dir(folder).stderr(Stdio::inherit()).output().map_err(cannot_start)?;
        let executable = |line: &str| {
            serde_json::from_str::<serde_json::Value>(line).ok()?.get("executable")?.as_str().map(PathBuf::from)
        };
        let found = String::from_utf8_lossy(&built.stdout).lines().rev().find_map(executable);
        found.filter(|_| built.status.success()).ok_or_else(|| Error::BuildFailed(folder.to_owned()))
    }
}

/// rustup's `cargo` exists even where no toolchain does.
fn check_toolchain() -> Result<(), Error> {
    let version = Command::new("cargo").arg("--version").output().map_err(cannot_start)?;
    if version.status.success() {
        return Ok(());
    }
    let complaint = String::from_utf8_lossy(&version.stderr);
    Err(Error::NoToolchain(format!("`cargo --version` fails ({})", complaint.lines().next().unwrap_or("silently"))))
}

fn cannot_start(error: io::Error) -> Error {
    Error::NoToolchain(match error.kind() {
        ErrorKind::NotFound => "`cargo` is not on the PATH".to_owned(),
        _ => format!("`cargo` does not start ({error})"),
    })
}

/// A temporary file that can be renamed to `output`.
fn beside(output: &Path) -> io::Result<tempfile::TempPath> {
    if output.metadata().is_ok_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not a file"));
    }
    let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    folder.metadata()?;
    Ok(tempfile::NamedTempFile::new_in(folder)?.into_temp_path())
}

/// Renaming leaves no half-written planner, and can replace one that is running.
fn install(executable: &Path, output: &Path) -> io::Result<()> {
    let copy = beside(output)?;
    fs::copy(executable, &copy)?;
    copy.persist(output).map_err(|failure| failure.error)
}
