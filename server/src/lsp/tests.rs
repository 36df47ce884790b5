//! Panics, which no message can cause in the real binary, are tried here on a server with extra methods.

use std::io::{BufRead, BufReader, Read, Write, pipe};

use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::TextDocumentIdentifier;

use super::language_server::{Server, builder};
use super::session::Scope;
use super::transport::{framing, serve};

impl Server {
    async fn panic_in_handler(&self, _: Value) -> Result<()> {
        panic!("in a handler")
    }

    async fn panic_in_session(&self, _: Value) -> Result<()> {
        self.session.call(|_, _| panic!("in the session")).await
    }

    async fn panic_in_worker(&self, document: TextDocumentIdentifier) -> Result<Option<()>> {
        self.read(document.uri, Scope::Model, |_| panic!("in a worker")).await
    }
}

#[test]
fn a_panic_costs_only_its_own_request() {
    let ((input, mut to_server), (from_server, output)) = (pipe().unwrap(), pipe().unwrap());
    let server = std::thread::spawn(move || {
        serve(input, output, |outbox| {
            let service = builder(outbox)?
                .custom_method("panic/handler", Server::panic_in_handler)
                .custom_method("panic/session", Server::panic_in_session)
                .custom_method("panic/worker", Server::panic_in_worker);
            Ok(service.finish().0)
        })
    });
    let mut from_server = BufReader::new(from_server);
    let mut exchange = |message: Value| {
        to_server.write_all(&framing::encode(&message.to_string())).unwrap();
        while !message["id"].is_null() {
            let header: Vec<_> = from_server.by_ref().lines().take(2).map(|line| line.unwrap()).collect();
            let mut body = vec![0; header[0].trim_start_matches("Content-Length: ").parse().unwrap()];
            from_server.read_exact(&mut body).unwrap();
            let answer: Value = serde_json::from_slice(&body).unwrap();
            if answer["method"].is_null() {
                return answer;
            }
        }
        Value::Null
    };

    exchange(json!({ "id": 1, "method": "initialize", "params": { "capabilities": {} } }));
    let document = json!({ "uri": "untitled:a", "languageId": "anml", "version": 1, "text": "type A;" });
    exchange(json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }));
    // More panics than there are workers.
    for (method, id) in ["panic/handler", "panic/session", "panic/worker"].repeat(5).into_iter().zip(10..) {
        let answer = exchange(json!({ "id": id, "method": method, "params": document }));
        assert_eq!(answer["error"]["code"], -32603, "{method}");
    }
    let change = json!({ "textDocument": { "uri": "untitled:a", "version": 2 }, "contentChanges": [{ "text": "" }] });
    exchange(json!({ "method": "textDocument/didChange", "params": change }));
    let lenses =
        exchange(json!({ "id": 3, "method": "textDocument/codeLens", "params": { "textDocument": document } }));
    assert_eq!(lenses["result"][0]["command"]["title"], "Solve");
    exchange(json!({ "method": "exit" }));
    server.join().unwrap().unwrap();
}
