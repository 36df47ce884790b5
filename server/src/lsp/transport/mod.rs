//! Carries messages between the client's pipes and a tower-lsp service.
//!
//! This stands in for `tower_lsp::Server`, which ends on a malformed message or a panic, runs four handlers
//! at a time in no set order, and stays until its input ends.

pub mod framing;
mod message;
mod outbox;
mod spellings;

use std::io::{ErrorKind, Read, Write};
use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::process::ExitCode;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use futures::FutureExt;
use serde_json::Value;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::task::JoinSet;
use tower::Service;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{LanguageServer, LspService};

use framing::{Decoder, FrameError};
use message::Message;
pub use outbox::Outbox;

/// How long the server stays, once it is to leave, to answer the requests that it has already read.
const GRACE: Duration = Duration::from_millis(500);

enum Event {
    Frame(Result<Value, FrameError>),
    ClientGone,
}

/// Serves until the client says `exit` or goes away.
pub fn serve<S: LanguageServer>(
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
    service: impl FnOnce(Outbox) -> std::io::Result<LspService<S>>,
) -> std::io::Result<ExitCode> {
    let (events, inbox) = unbounded_channel();
    let (bodies, unwritten) = mpsc::channel();
    let (flushed, wait_for_flush) = mpsc::channel();
    let outbox = Outbox::new(bodies);
    let (reader_events, writer_events) = (events.clone(), events.clone());
    thread::Builder::new().name("reader".into()).spawn(move || read(input, &reader_events))?;
    thread::Builder::new().name("writer".into()).spawn(move || {
        let _ = write(output, &unwritten);
        let _ = (writer_events.send(Event::ClientGone), flushed.send(()));
    })?;

    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let was_shut_down = runtime.block_on(dispatch(service(outbox.clone())?, inbox, events, &outbox));
    outbox.close();
    // A client that has stopped reading must not keep the server alive.
    let _ = wait_for_flush.recv_timeout(GRACE);
    Ok(if was_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn read(mut input: impl Read, events: &UnboundedSender<Event>) {
    let mut decoder = Decoder::default();
    let mut chunk = vec![0; 1 << 16];
    loop {
        match input.read(&mut chunk) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Ok(0) | Err(_) => return drop(events.send(Event::ClientGone)),
            Ok(count) => decoder.feed(&chunk[..count]),
        }
        while let Some(frame) = decoder.pop() {
            let _ = events.send(Event::Frame(frame));
        }
    }
}

fn write(mut output: impl Write, bodies: &mpsc::Receiver<Option<String>>) -> std::io::Result<()> {
    while let Ok(Some(body)) = bodies.recv() {
        output.write_all(&framing::encode(&body))?;
        output.flush()?;
    }
    Ok(())
}

/// Returns whether the client asked for a shutdown first.
async fn dispatch<S: LanguageServer>(
    mut service: LspService<S>,
    mut inbox: UnboundedReceiver<Event>,
    events: UnboundedSender<Event>,
    outbox: &Outbox,
) -> bool {
    let mut running = JoinSet::new();
    let mut was_shut_down = false;
    while let Some(Event::Frame(frame)) = inbox.recv().await {
        match frame.map(|value| Message::read(value, &outbox.spellings)) {
            Err(fault) => {
                let error = Error { message: fault.to_string().into(), ..Error::parse_error() };
                outbox.respond(&Response::from_error(Id::Null, error));
            }
            Ok(Message::Invalid(id)) => outbox.respond(&Response::from_error(id, Error::invalid_request())),
            Ok(Message::Reply(id, result)) => outbox.deliver_reply(&id, result),
            Ok(Message::Call(request)) if request.method() == "exit" => break,
            Ok(Message::Call(request)) => {
                was_shut_down |= request.method() == "shutdown";
                if request.method() == "initialize"
                    && let Some(process) = request.params().and_then(|params| params["processId"].as_u64())
                {
                    tokio::spawn(watch_process(process, events.clone()));
                }
                // Each handler runs up to its first `await` before the next is looked at, so edits keep their order.
                let mut answer = Box::pin(call(&mut service, request, outbox.clone()));
                if futures::poll!(&mut answer).is_pending() {
                    running.spawn(answer);
                }
            }
        }
        while running.try_join_next().is_some() {}
    }
    let _ = tokio::time::timeout(GRACE, async { while running.join_next().await.is_some() {} }).await;
    was_shut_down
}

/// Runs a handler, and sees to it that a request gets exactly one response.
fn call<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
    outbox: Outbox,
) -> impl Future<Output = ()> + use<S> {
    let id = request.id().cloned();
    let handler = AssertUnwindSafe(service.call(request)).catch_unwind();
    async move {
        let outcome = handler.await;
        let Some(id) = id else { return };
        outbox.respond(&match outcome {
            Ok(Ok(Some(response))) => response,
            // tower-lsp stays silent on an unknown `$/` request.
            Ok(Ok(None)) => Response::from_error(id, Error::method_not_found()),
            Ok(Err(_)) | Err(_) => Response::from_error(id, Error::internal_error()),
        });
    }
}

/// Notices an editor that died while another process still holds its pipes, where the system has `/proc`.
async fn watch_process(process: u64, events: UnboundedSender<Event>) {
    let entry = Path::new("/proc").join(process.to_string());
    // An editor outside our container is not visible at all.
    if entry.exists() {
        while entry.exists() {
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
        let _ = events.send(Event::ClientGone);
    }
}
