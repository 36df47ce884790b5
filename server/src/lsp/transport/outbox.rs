//! Everything that goes to the client, in the order in which it was sent, from any thread.
//!
//! tower-lsp's own client needs an async context, and panics on the reply to a request that was dropped.
//! Here a request carries a callback, so nothing ever waits for the client.

use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Id, Response};
use tower_lsp::lsp_types::notification::{LogMessage, Notification, ShowMessage};
use tower_lsp::lsp_types::request::Request;
use tower_lsp::lsp_types::{LogMessageParams, MessageType, ShowMessageParams};

use super::spellings::Spellings;

type Callback = Box<dyn FnOnce(Option<Value>) + Send>;

#[derive(Clone)]
pub struct Outbox {
    /// Bodies for the writer; `None` tells it to finish.
    bodies: Sender<Option<String>>,
    awaited: Arc<Mutex<Awaited>>,
    pub(super) spellings: Spellings,
}

#[derive(Default)]
struct Awaited {
    last_id: i64,
    callbacks: FxHashMap<Id, Callback>,
}

#[derive(Serialize)]
struct Notice<P> {
    jsonrpc: &'static str,
    method: &'static str,
    params: P,
}

impl Outbox {
    pub(super) fn new(bodies: Sender<Option<String>>) -> Outbox {
        Outbox { bodies, awaited: Arc::default(), spellings: Spellings::default() }
    }

    pub fn notify<N: Notification>(&self, params: N::Params) {
        self.notify_custom(N::METHOD, params);
    }

    pub fn notify_custom(&self, method: &'static str, params: impl Serialize) {
        self.send(&Notice { jsonrpc: "2.0", method, params });
    }

    pub fn show(&self, typ: MessageType, message: impl Into<String>) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message: message.into() });
    }

    pub fn log(&self, typ: MessageType, message: impl Into<String>) {
        self.notify::<LogMessage>(LogMessageParams { typ, message: message.into() });
    }

    /// Asks the client. `then` gets `None` for an error, and runs on the protocol's thread, so it must be quick.
    pub fn request<R: Request>(&self, params: R::Params, then: impl FnOnce(Option<R::Result>) + Send + 'static) {
        let mut awaited = self.awaited.lock().unwrap_or_else(PoisonError::into_inner);
        awaited.last_id += 1;
        let id = awaited.last_id;
        let callback = move |result: Option<Value>| then(result.and_then(|it| serde_json::from_value(it).ok()));
        awaited.callbacks.insert(Id::Number(id), Box::new(callback));
        let mut request = json!({ "jsonrpc": "2.0", "id": id, "method": R::METHOD });
        if let Ok(params @ Value::Object(_)) = serde_json::to_value(params) {
            request["params"] = params;
        }
        self.send(&request);
    }

    pub(super) fn respond(&self, response: &Response) {
        self.send(response);
    }

    pub(super) fn deliver_reply(&self, id: &Id, result: Option<Value>) {
        let callback = self.awaited.lock().unwrap_or_else(PoisonError::into_inner).callbacks.remove(id);
        if let Some(callback) = callback {
            callback(result);
        }
    }

    pub(super) fn close(&self) {
        let _ = self.bodies.send(None);
    }

    fn send(&self, message: &impl Serialize) {
        if let Ok(body) = serde_json::to_string(message) {
            // If the writer has gone, so has the client, and the server is about to leave.
            let _ = self.bodies.send(Some(self.spellings.restore(body)));
        }
    }
}
