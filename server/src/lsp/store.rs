//! Keeps each model's last schedule in the user's cache folder, so that it outlives the server.
//!
//! Nothing here is trusted: a file that is not as expected is ignored, and a plan is validated before it is shown.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::ide::schedule::Baseline;

const VERSION: u32 = 1;
const MAX_BYTES: u64 = 1_000_000;
const MAX_FILES: usize = 100;

#[derive(Serialize, Deserialize)]
struct Record {
    version: u32,
    model: String,
    fingerprint: String,
    plan: String,
    objectives: Vec<(String, String)>,
}

/// The place of one model's schedule.
#[derive(Clone)]
pub struct Slot {
    file: PathBuf,
    model: String,
}

impl Slot {
    /// A model that is not on disk has none.
    pub fn of(model: &Path) -> Option<Slot> {
        let model = model.is_absolute().then(|| model.canonicalize().ok())??.to_string_lossy().into_owned();
        let name = format!("{:016x}.json", BuildHasherDefault::<DefaultHasher>::default().hash_one(&model));
        Some(Slot { file: crate::compile::default_cache()?.join("schedules").join(name), model })
    }

    pub fn load(&self) -> Option<Baseline> {
        self.file.metadata().ok().filter(|data| data.is_file() && data.len() <= MAX_BYTES)?;
        let record: Record = serde_json::from_slice(&std::fs::read(&self.file).ok()?).ok()?;
        if record.version != VERSION || record.model != self.model {
            return None;
        }
        let objective = |(name, value): (String, String)| Some((name, value.parse().ok()?));
        Some(Baseline {
            fingerprint: u64::from_str_radix(&record.fingerprint, 16).ok()?,
            objectives: record.objectives.into_iter().map(objective).collect::<Option<_>>()?,
            text: Some(record.plan).filter(|plan| crate::schedule::parse_plan(plan).errors.is_empty())?,
        })
    }

    pub fn save(&self, baseline: Baseline) -> io::Result<()> {
        let bytes = serde_json::to_vec(&Record {
            version: VERSION,
            model: self.model.clone(),
            fingerprint: format!("{:016x}", baseline.fingerprint),
            plan: baseline.text,
            objectives: baseline.objectives.into_iter().map(|(name, value)| (name, value.to_string())).collect(),
        })?;
        if bytes.len() as u64 > MAX_BYTES {
            self.remove();
            return Ok(());
        }
        let folder = self.file.parent().ok_or(io::ErrorKind::NotFound)?;
        if !self.file.exists() {
            std::fs::create_dir_all(folder)?;
            make_room(folder)?;
        }
        // Another server may be reading it.
        let mut new = tempfile::NamedTempFile::new_in(folder)?;
        new.write_all(&bytes)?;
        new.persist(&self.file).map(drop).map_err(|failure| failure.error)
    }

    pub fn remove(&self) {
        let _ = std::fs::remove_file(&self.file);
    }
}

/// Removes the oldest files, until there is room for one more.
fn make_room(folder: &Path) -> io::Result<()> {
    let dated = |entry: std::fs::DirEntry| Some((entry.metadata().ok()?.modified().ok()?, entry.path()));
    let mut files: Vec<_> = folder.read_dir()?.flatten().filter_map(dated).collect();
    files.sort();
    for (_, path) in files.iter().rev().skip(MAX_FILES - 1) {
        let _ = std::fs::remove_file(path);
    }
    Ok(())
}
