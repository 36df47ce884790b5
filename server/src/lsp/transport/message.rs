//! Sorts what the client sends, and smooths over what tower-lsp would refuse for no good reason.

use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Id, Request};

pub enum Message {
    /// A request or a notification.
    Call(Request),
    /// The answer to a request of ours. `None` is an error.
    Reply(Id, Option<Value>),
    /// JSON that is neither, with the id to answer it under.
    Invalid(Id),
}

impl From<Value> for Message {
    fn from(value: Value) -> Message {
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
                let params = normal_params(&method, fields.remove("params").unwrap_or_default());
                let mut request = Request::build(method);
                if let Some(id) = id {
                    request = request.id(id);
                }
                Message::Call(if params.is_null() { request } else { request.params(params) }.finish())
            }
            None if fields.contains_key("result") || fields.contains_key("error") => {
                Message::Reply(id.unwrap_or(Id::Null), fields.remove("result"))
            }
            _ => Message::Invalid(id.unwrap_or(Id::Null)),
        }
    }
}

fn normal_params(method: &str, mut params: Value) -> Value {
    match method {
        "shutdown" | "exit" | "anml/idle" => Value::Null,
        "initialized" => json!({}),
        "workspace/didChangeConfiguration" => json!({ "settings": params.get_mut("settings").map(Value::take) }),
        "workspace/executeCommand" if params.is_object() && !params["arguments"].is_array() => {
            params["arguments"] = json!([]);
            params
        }
        _ => params,
    }
}
