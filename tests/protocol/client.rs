//! A small editor for tests: it keeps buffers in a temporary workspace, and answers the server's requests.

use std::collections::HashMap;
use std::path::PathBuf;

use serde_json::{Value, json};
use tempfile::TempDir;
use tower_lsp::lsp_types::Url;

use super::connection::Connection;

pub struct Client {
    pub connection: Connection,
    /// The result of `initialize`.
    pub server: Value,
    /// Every request and notification from the server so far, but diagnostics.
    pub received: Vec<Value>,
    /// The answer to `workspace/configuration`.
    pub settings: Value,
    /// The title to pick when the server asks. With none, the question is dismissed.
    pub choice: Option<String>,
    /// Text that the user types at the top of a buffer, just before the server's next edit arrives.
    pub type_before_next_edit: Option<(String, String)>,
    /// The requests that it answers with an error.
    pub refused: Vec<&'static str>,
    folder: TempDir,
    buffers: HashMap<String, Buffer>,
    published: HashMap<String, Vec<Value>>,
    responses: HashMap<i64, Value>,
    last_id: i64,
    offered: Value,
}

struct Buffer {
    text: String,
    version: i64,
}

/// What a full-featured editor offers, without our extensions.
pub fn capabilities() -> Value {
    json!({
        "workspace": {
            "applyEdit": true,
            "configuration": true,
            "workspaceEdit": { "documentChanges": true },
            "didChangeWatchedFiles": { "dynamicRegistration": true },
            "inlayHint": { "refreshSupport": true },
            "codeLens": { "refreshSupport": true },
        },
        "textDocument": {
            "inlayHint": {},
            "hover": { "contentFormat": ["markdown", "plaintext"] },
            "completion": { "completionItem": { "snippetSupport": true } },
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix", "source"] } } },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "publishDiagnostics": { "relatedInformation": true, "versionSupport": true },
            "rename": { "prepareSupport": true },
        },
        "window": { "workDoneProgress": true, "showMessage": {}, "showDocument": { "support": true } },
    })
}

impl Client {
    pub fn start() -> Client {
        Client::with(capabilities())
    }

    pub fn with(capabilities: Value) -> Client {
        let mut client = Client::uninitialized();
        client.offered = capabilities;
        client.initialize();
        client
    }

    fn initialize(&mut self) {
        let root = Url::from_directory_path(self.folder.path()).unwrap();
        self.server = self.request("initialize", json!({ "rootUri": root, "capabilities": self.offered }));
        self.notify("initialized", json!({}));
    }

    /// Kills the server and opens the buffers in a new one, as a reload of the window does.
    pub fn restart(&mut self) {
        self.connection = Connection::with_cache(&[], self.connection.cache.clone());
        self.received.clear();
        self.initialize();
        for (uri, buffer) in std::mem::take(&mut self.buffers) {
            self.open_uri(&uri, &buffer.text);
        }
    }

    pub fn uninitialized() -> Client {
        Client::over(Connection::start())
    }

    pub fn over(connection: Connection) -> Client {
        Client {
            connection,
            server: Value::Null,
            received: Vec::new(),
            settings: Value::Null,
            choice: None,
            type_before_next_edit: None,
            refused: Vec::new(),
            folder: tempfile::Builder::new().prefix("anml é ").tempdir().unwrap(),
            buffers: HashMap::new(),
            published: HashMap::new(),
            responses: HashMap::new(),
            last_id: 0,
            offered: Value::Null,
        }
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.connection.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }));
    }

    /// Sends a request without waiting, and gives its id for [`Client::response`].
    pub fn send(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        self.connection.send(&json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params }));
        self.last_id
    }

    #[track_caller]
    pub fn response(&mut self, id: i64) -> Result<Value, Value> {
        while !self.responses.contains_key(&id) {
            self.receive();
        }
        let mut response = self.responses.remove(&id).unwrap();
        if response["error"].is_null() { Ok(response["result"].take()) } else { Err(response["error"].take()) }
    }

    #[track_caller]
    pub fn try_request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        let id = self.send(method, params);
        self.response(id)
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        match self.try_request(method, params) {
            Ok(result) => result,
            Err(error) => panic!("{method} failed: {error}"),
        }
    }

    /// A request at the `$0` in the first match of `needle`.
    #[track_caller]
    pub fn at(&mut self, method: &str, uri: &str, needle: &str) -> Value {
        let position = self.position(uri, needle);
        self.request(method, json!({ "textDocument": { "uri": uri }, "position": position }))
    }

    #[track_caller]
    pub fn command(&mut self, command: &str, uri: &str) -> Value {
        self.request("workspace/executeCommand", json!({ "command": command, "arguments": [uri] }))
    }

    /// Waits until analysis and the on-save checks have nothing left to do.
    #[track_caller]
    pub fn settle(&mut self) {
        self.request("anml/idle", Value::Null);
    }

    #[track_caller]
    pub fn diagnostics(&mut self, uri: &str) -> Vec<Value> {
        self.settle();
        self.published(uri)
    }

    /// The diagnostics that have arrived so far.
    pub fn published(&self, uri: &str) -> Vec<Value> {
        self.published.get(uri).cloned().unwrap_or_default()
    }

    #[track_caller]
    pub fn wait_until(&mut self, is_done: impl Fn(&Client) -> bool) {
        while !is_done(self) {
            self.receive();
        }
    }

    #[track_caller]
    pub fn codes(&mut self, uri: &str) -> Vec<String> {
        self.diagnostics(uri).iter().map(|it| it["code"].as_str().unwrap().to_owned()).collect()
    }

    /// Each inlay hint's line and label.
    #[track_caller]
    pub fn hints(&mut self, uri: &str) -> Vec<(u64, String)> {
        let range = self.range(uri, 0..self.text(uri).len());
        let hints = self.request("textDocument/inlayHint", json!({ "textDocument": { "uri": uri }, "range": range }));
        let hint = |it: &Value| (it["position"]["line"].as_u64().unwrap(), it["label"].as_str().unwrap().to_owned());
        hints.as_array().into_iter().flatten().map(hint).collect()
    }

    /// Takes the parameters of the first message of this method that passes `wanted`, waiting if need be.
    #[track_caller]
    pub fn wait_for(&mut self, method: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(place) = self.received.iter().position(|it| it["method"] == method && wanted(&it["params"])) {
                return self.received.remove(place)["params"].take();
            }
            self.receive();
        }
    }

    /// Takes the text of the first pop-up.
    #[track_caller]
    pub fn message(&mut self) -> String {
        self.wait_for("window/showMessage", |_| true)["message"].as_str().unwrap().to_owned()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        Url::from_file_path(self.path(name)).unwrap().into()
    }

    /// Writes a file without opening it.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self.uri(name)
    }

    pub fn open(&mut self, name: &str, text: &str) -> String {
        let uri = self.write(name, text);
        self.open_uri(&uri, text);
        uri
    }

    pub fn open_uri(&mut self, uri: &str, text: &str) {
        self.buffers.insert(uri.to_owned(), Buffer { text: text.to_owned(), version: 1 });
        let language = if uri.ends_with(".plan") { "anml-plan" } else { "anml" };
        let document = json!({ "uri": uri, "languageId": language, "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    /// Replaces the first match of `old`.
    #[track_caller]
    pub fn edit(&mut self, uri: &str, old: &str, new: &str) {
        let start = self.find(uri, old);
        self.replace(uri, start..start + old.len(), new);
    }

    pub fn replace(&mut self, uri: &str, span: std::ops::Range<usize>, new: &str) {
        let change = json!({ "range": self.range(uri, span.clone()), "text": new });
        let buffer = self.buffers.get_mut(uri).unwrap();
        buffer.text.replace_range(span, new);
        buffer.version += 1;
        let document = json!({ "uri": uri, "version": buffer.version });
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [change] }));
    }

    pub fn save(&mut self, uri: &str) {
        std::fs::write(file_path(uri), self.text(uri)).unwrap();
        self.notify("textDocument/didSave", json!({ "textDocument": { "uri": uri } }));
    }

    pub fn close(&mut self, uri: &str) {
        self.buffers.remove(uri);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": uri } }));
    }

    /// The buffer's text, or the file's if it is not open.
    pub fn text(&self, uri: &str) -> String {
        self.buffers.get(uri).map_or_else(|| std::fs::read_to_string(file_path(uri)).unwrap(), |it| it.text.clone())
    }

    /// The position of the `$0` in the first match of `needle`, or of its start.
    #[track_caller]
    pub fn position(&self, uri: &str, needle: &str) -> Value {
        let offset = self.find(uri, &needle.replace("$0", "")) + needle.find("$0").unwrap_or(0);
        self.range(uri, offset..offset)["start"].take()
    }

    /// The text in a range.
    pub fn slice(&self, uri: &str, range: &Value) -> String {
        self.text(uri)[self.offset(uri, &range["start"])..self.offset(uri, &range["end"])].to_owned()
    }

    /// Applies a workspace edit, unless it was made for another version.
    pub fn apply(&mut self, edit: &Value) -> bool {
        for change in edit["documentChanges"].as_array().into_iter().flatten() {
            let (uri, version) = (change["textDocument"]["uri"].as_str().unwrap(), &change["textDocument"]["version"]);
            if !version.is_null() && self.buffers.get(uri).is_none_or(|buffer| *version != buffer.version) {
                return false;
            }
            self.apply_edits(uri, &change["edits"]);
        }
        for (uri, edits) in edit["changes"].as_object().into_iter().flatten() {
            self.apply_edits(uri, edits);
        }
        true
    }

    /// Applies text edits, opening the file if need be.
    pub fn apply_edits(&mut self, uri: &str, edits: &Value) {
        if !self.buffers.contains_key(uri) {
            self.open_uri(uri, &self.text(uri));
        }
        let span = |range: &Value| self.offset(uri, &range["start"])..self.offset(uri, &range["end"]);
        let edits = edits.as_array().into_iter().flatten();
        let mut edits: Vec<_> = edits.map(|it| (span(&it["range"]), it["newText"].as_str().unwrap())).collect();
        edits.sort_by_key(|(span, _)| span.start);
        for (span, text) in edits.into_iter().rev() {
            self.replace(uri, span, text);
        }
    }

    pub fn range(&self, uri: &str, span: std::ops::Range<usize>) -> Value {
        let text = self.text(uri);
        let starts = line_starts(&text);
        let position = |offset: usize| {
            let line = starts.partition_point(|&start| start <= offset) - 1;
            let character: usize = text[starts[line]..offset].chars().map(|c| self.units(c)).sum();
            json!({ "line": line, "character": character })
        };
        json!({ "start": position(span.start), "end": position(span.end) })
    }

    fn offset(&self, uri: &str, position: &Value) -> usize {
        let text = self.text(uri);
        let mut offset = line_starts(&text)[position["line"].as_u64().unwrap() as usize];
        let mut left = position["character"].as_u64().unwrap() as usize;
        while left > 0 {
            let next = text[offset..].chars().next().filter(|c| !matches!(c, '\r' | '\n'));
            let next = next.expect("a position past the end of its line");
            left = left.checked_sub(self.units(next)).expect("a position inside a character");
            offset += next.len_utf8();
        }
        offset
    }

    fn units(&self, character: char) -> usize {
        let utf8 = self.server["capabilities"]["positionEncoding"] == "utf-8";
        if utf8 { character.len_utf8() } else { character.len_utf16() }
    }

    #[track_caller]
    fn find(&self, uri: &str, needle: &str) -> usize {
        self.text(uri).find(needle).unwrap_or_else(|| panic!("no `{needle}` in {uri}"))
    }

    #[track_caller]
    fn receive(&mut self) {
        let message = self.connection.receive();
        let params = &message["params"];
        let result = match (message["method"].as_str(), message["id"].as_i64()) {
            (None, Some(id)) => return drop(self.responses.insert(id, message)),
            (Some("textDocument/publishDiagnostics"), _) => {
                let uri = params["uri"].as_str().unwrap().to_owned();
                return drop(self.published.insert(uri, params["diagnostics"].as_array().unwrap().clone()));
            }
            (Some(method), Some(id)) if self.refused.contains(&method) => {
                let error = json!({ "code": -32601, "message": "method not found" });
                self.connection.send(&json!({ "jsonrpc": "2.0", "id": id, "error": error }));
                return self.received.push(message);
            }
            (Some("workspace/configuration"), _) => json!([self.settings]),
            (Some("workspace/applyEdit"), _) => {
                if let Some((uri, text)) = self.type_before_next_edit.take() {
                    self.replace(&uri, 0..0, &text);
                }
                json!({ "applied": self.apply(&params["edit"]) })
            }
            (Some("window/showDocument"), _) => json!({ "success": true }),
            (Some("window/showMessageRequest"), _) => json!(self.choice.as_ref().map(|it| json!({ "title": it }))),
            _ => Value::Null,
        };
        if !message["id"].is_null() {
            self.connection.send(&json!({ "jsonrpc": "2.0", "id": message["id"], "result": result }));
        }
        self.received.push(message);
    }
}

pub fn file_path(uri: &str) -> PathBuf {
    Url::parse(uri).unwrap().to_file_path().unwrap()
}

fn line_starts(text: &str) -> Vec<usize> {
    let ends = text.match_indices(['\r', '\n']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
    std::iter::once(0).chain(ends.map(|(at, _)| at + 1)).collect()
}
