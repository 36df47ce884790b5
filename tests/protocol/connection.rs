//! A running `anml lsp`, and the framed messages to and from it.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

/// Only a hang waits this long: it is no measure of speed.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Connection {
    child: Child,
    input: Option<ChildStdin>,
    output: Receiver<Value>,
    /// Where the server keeps schedules, in the place of the user's cache folder.
    pub cache: Arc<TempDir>,
}

impl Connection {
    pub fn start() -> Connection {
        Connection::with_flags(&[])
    }

    pub fn with_flags(flags: &[&str]) -> Connection {
        Connection::with_cache(flags, Arc::new(TempDir::new().unwrap()))
    }

    pub fn with_cache(flags: &[&str], cache: Arc<TempDir>) -> Connection {
        let mut command = Command::new(crate::binary());
        command.env("XDG_CACHE_HOME", cache.path());
        let mut child = command.arg("lsp").args(flags).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut reader = BufReader::new(child.stdout.take().unwrap());
        let (sender, output) = mpsc::channel();
        std::thread::spawn(move || while read_message(&mut reader).is_some_and(|it| sender.send(it).is_ok()) {});
        Connection { input: child.stdin.take(), child, output, cache }
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).expect("the server has gone");
    }

    pub fn send_body(&mut self, body: &[u8]) {
        self.send_bytes(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    pub fn send(&mut self, message: &Value) {
        self.send_body(message.to_string().as_bytes());
    }

    #[track_caller]
    pub fn receive(&mut self) -> Value {
        self.output.recv_timeout(PATIENCE).expect("no message from the server")
    }

    /// Only Linux shows a process's threads. Elsewhere this checks nothing.
    #[track_caller]
    pub fn wait_until_no_thread_is_named(&self, name: &str) {
        let deadline = Instant::now() + PATIENCE;
        let threads = || std::fs::read_dir(format!("/proc/{}/task", self.child.id())).into_iter().flatten().flatten();
        while threads().any(|it| std::fs::read_to_string(it.path().join("comm")).is_ok_and(|it| it.trim() == name)) {
            assert!(Instant::now() < deadline, "a `{name}` thread is still running");
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    #[track_caller]
    pub fn wait_for_exit(&mut self) -> ExitStatus {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(status) = self.child.try_wait().unwrap() {
                return status;
            }
            assert!(Instant::now() < deadline, "the server did not exit");
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Reads strictly, so that anything on standard output but the protocol fails the test.
fn read_message(reader: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        if reader.read_line(&mut header).ok()? == 0 {
            return None;
        }
    }
    let length = header.strip_prefix("Content-Length: ").and_then(|rest| rest.trim().parse().ok());
    let mut body = Vec::new();
    reader.take(length.unwrap_or_else(|| panic!("bad header {header:?}"))).read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}
