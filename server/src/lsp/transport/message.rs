//! Sorts what the client sends, and smooths over what tower-lsp would refuse for no good reason.

use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Id, Request};

use super::spellings::Spellings;

pub enum Message {
    /// A request or a notification.
    Call(Request),
    /// The answer to a request of ours. `None` is an error.
    Reply(Id, Option<Value>),
    /// JSON that is neither, with the id to answer it under.
    Invalid(Id),
}

impl Message {
    pub fn read(value: Value, spellings: &Spellings) -> Message {
        let Value::Object(mut fields) = value else { return Message::Invalid(Id::Null) };
        let id = match fields.remove("id") {
            None | Some(Value::Null) => None,
            Some(id) => match serde_json::from_value(id) {
                Ok(id) => Some(id),
                Err(_) => return Message::Invalid(Id::Null),
            },
        };
        match fields.remove("method") {
            Some(Value::String(method)) => {
                let mut params = normal_params(&method, fields.remove("params").unwrap_or_default());
                spellings.admit(&method, &mut params);
                let mut request = Request::build(method);
                if let Some(id) = id {
                    request = request.id(id);
                }
                Message::Call(if params.is_null() { request } else { request.params(params) }.finish())
            }
            None if fields.contains_key("result") || fields.contains_key("error") => {
                let has_failed = fields.get("error").is_some_and(Value::is_object);
                Message::Reply(id.unwrap_or(Id::Null), fields.remove("result").filter(|_| !has_failed))
            }
            _ => Message::Invalid(id.unwrap_or(Id::Null)),
        }
    }
}

fn normal_params(method: &str, mut params: Value) -> Value {
    match method {
        "shutdown" | "exit" | "anml/idle" => Value::Null,
        "initialize" if params.is_object() => used_at_initialization(&params),
        "initialized" => json!({}),
        "workspace/didChangeConfiguration" => json!({ "settings": params.get_mut("settings").map(Value::take) }),
        "workspace/executeCommand" if params.is_object() && !params["arguments"].is_array() => {
            params["arguments"] = json!([]);
            params
        }
        _ => params,
    }
}

/// Only what the server reads, since `lsp_types` refuses the whole request for one value that it does not know.
/// The capabilities pass as `experimental`, the field that it leaves as JSON.
fn used_at_initialization(params: &Value) -> Value {
    let folders = params["workspaceFolders"].as_array().into_iter().flatten();
    let folders: Vec<_> =
        folders.filter_map(|folder| folder["uri"].as_str()).map(|uri| json!({ "uri": uri, "name": "" })).collect();
    json!({
        "processId": params["processId"].as_u64().and_then(|id| u32::try_from(id).ok()),
        "rootUri": params["rootUri"].as_str(),
        "workspaceFolders": folders,
        "initializationOptions": params["initializationOptions"],
        "capabilities": { "experimental": params["capabilities"] },
    })
}
