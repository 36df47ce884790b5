//! Keeps the client's own spelling of each URI.
//!
//! `Url` refuses some URIs that editors send, such as the WebDAV share `file://host%40ssl%40443/x`, and rewrites others,
//! such as `file://localhost/x`. The first kind gets a stand-in on the way in. Both are put back on the way out.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use serde_json::Value;
use tower_lsp::lsp_types::Url;

/// Any text is a URI after this, and names no file on disk.
const STAND_IN: &str = "anml-uri:";

/// From our spelling to the client's, where they differ. Both are JSON strings, with their quotes.
#[derive(Clone, Default)]
pub struct Spellings(Arc<Mutex<FxHashMap<String, String>>>);

impl Spellings {
    /// Makes each URI in a message's parameters one that `Url` takes.
    pub fn admit(&self, method: &str, params: &mut Value) {
        if method == "textDocument/didOpen"
            && let Some(given) = params["textDocument"]["uri"].as_str()
        {
            self.remember(given);
        }
        if method == "workspace/executeCommand"
            && let Some(document) = params.pointer_mut("/arguments/0")
        {
            make_readable(document);
        }
        make_all_readable(params);
    }

    pub fn restore(&self, mut body: String) -> String {
        for (ours, given) in self.0.lock().unwrap_or_else(PoisonError::into_inner).iter() {
            if body.contains(ours) {
                body = body.replace(ours, given);
            }
        }
        body
    }

    fn remember(&self, given: &str) {
        let Some(ours) = parse(given) else { return };
        let [ours, given] = [ours.as_str(), given].map(|uri| Value::from(uri).to_string());
        let mut spellings = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if ours == given {
            spellings.remove(&ours);
        } else {
            spellings.insert(ours, given);
        }
    }
}

fn parse(given: &str) -> Option<Url> {
    // The `_` keeps a text that starts with `//` from being read as a host.
    Url::parse(given).or_else(|_| Url::parse(&format!("{STAND_IN}_{given}"))).ok()
}

fn make_readable(uri: &mut Value) {
    if let Some(readable) = uri.as_str().and_then(parse) {
        *uri = readable.as_str().into();
    }
}

fn make_all_readable(value: &mut Value) {
    match value {
        Value::Array(items) => {
            for item in items {
                make_all_readable(item);
            }
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                match name.as_str() {
                    "uri" | "rootUri" => make_readable(field),
                    _ => make_all_readable(field),
                }
            }
        }
        _ => {}
    }
}
