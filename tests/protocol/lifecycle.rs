//! Starting, leaving, and staying up through messages that are wrong.

use serde_json::{Value, json};

use super::client::{Client, capabilities};
use super::models::{BAKERY, endless};

#[track_caller]
fn assert_still_works(client: &mut Client) {
    let uri = client.open("after.anml", &BAKERY.replace("baked(pie)", "baked(flan)"));
    assert_eq!(client.diagnostics(&uri).len(), 1);
    client.edit(&uri, "flan", "pie");
    assert_eq!(client.diagnostics(&uri), [] as [Value; 0]);
}

#[test]
fn shutdown_takes_null_params_and_exit_does_not_wait_for_the_end_of_input() {
    let mut client = Client::start();
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert_eq!(client.try_request("anml/idle", Value::Null).unwrap_err()["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.connection.wait_for_exit().code(), Some(0));
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    let mut client = Client::start();
    client.notify("exit", json!({}));
    assert_eq!(client.connection.wait_for_exit().code(), Some(1));
}

#[test]
fn a_whole_conversation_sent_at_once_is_answered() {
    let mut client = Client::uninitialized();
    let early = client.send("anml/idle", Value::Null);
    let first = client.send("initialize", json!({ "capabilities": {} }));
    let last = client.send("shutdown", Value::Null);
    client.notify("exit", Value::Null);
    assert_eq!(client.response(early).unwrap_err()["code"], -32002);
    assert_eq!(client.response(first).unwrap()["serverInfo"]["name"], "anml");
    assert_eq!(client.response(last), Ok(Value::Null));
}

#[test]
fn the_server_leaves_with_its_client_during_a_solve() {
    let mut client = Client::start();
    client.configure(json!({ "solve": { "timeLimit": 3600 } }));
    let uri = client.open("a.anml", &endless());
    client.start_command("anml.solve", &uri);
    client.wait_for("$/progress", |it| it["value"]["kind"] == "report");
    client.connection.close_input();
    client.connection.wait_for_exit();
}

#[cfg(target_os = "linux")]
#[test]
fn the_server_leaves_when_the_editor_dies_and_its_pipes_stay_open() {
    let mut editor = std::process::Command::new("sleep").arg("600").spawn().unwrap();
    let mut client = Client::uninitialized();
    client.request("initialize", json!({ "processId": editor.id(), "capabilities": capabilities() }));
    client.settle();
    editor.kill().unwrap();
    editor.wait().unwrap();
    client.connection.wait_for_exit();
}

#[test]
fn each_malformed_frame_gets_an_error_and_the_next_message_is_read() {
    let frames: [&[u8]; 8] = [
        b"Content-Length: 5\r\n\r\n{oops",
        b"Content-Length: 0\r\n\r\n",
        b"Content-Length: many\r\n\r\n{}",
        b"Content-Type: text/plain\r\n\r\n{}",
        b"Content-Length: 3\r\n\r\n{\"longer\": \"than it says\"}",
        b"Content-Length: 5000\r\n\r\n{\"shorter\": \"than it says\"}",
        b"Content-Length: 99999999999\r\n\r\n{}",
        b"\xff\xfe\x00 noise\r\n\r\n",
    ];
    let mut client = Client::start();
    for frame in frames {
        client.received.clear();
        client.connection.send_bytes(frame);
        client.settle();
        let errors: Vec<_> = client.received.iter().filter(|it| it["error"]["code"] == -32700).collect();
        assert_eq!(errors.len(), 1, "{}", frame.escape_ascii());
    }
    assert_still_works(&mut client);
}

#[test]
fn headers_may_vary() {
    let mut client = Client::start();
    let body = r#"{"jsonrpc":"2.0","id":900,"method":"anml/idle"}"#;
    let headers = format!("Content-Type: application/json\r\ncontent-length:{}\nX-Other: 1\r\n\r\n", body.len());
    for byte in [headers.as_bytes(), body.as_bytes()].concat() {
        client.connection.send_bytes(&[byte]);
    }
    assert_eq!(client.response(900), Ok(Value::Null));
}

#[test]
fn json_that_is_no_message_is_refused() {
    let mut client = Client::start();
    let deep = "[".repeat(100_000);
    for body in ["[]", "7", "{}", r#"{"id":1.5,"method":"x"}"#, r#"{"method":7}"#, &deep] {
        client.received.clear();
        client.connection.send_body(body.as_bytes());
        client.settle();
        assert_eq!(client.received.iter().filter(|it| it["error"].is_object()).count(), 1);
    }
    // Replies to nothing.
    client.connection.send(&json!({ "jsonrpc": "2.0", "id": 777, "result": null }));
    client.connection.send(&json!({ "jsonrpc": "2.0", "id": null, "error": { "code": 1, "message": "" } }));
    assert_still_works(&mut client);
}

#[test]
fn unknown_methods_and_wrong_parameters_get_their_errors() {
    let mut client = Client::start();
    client.notify("no/such", json!({}));
    client.notify("textDocument/didOpen", json!({ "textDocument": 5 }));
    client.notify("$/cancelRequest", json!({ "id": 4040 }));
    let mut code = |method: &str, params| client.try_request(method, params).unwrap_err()["code"].clone();
    assert_eq!(code("no/such", json!({})), -32601);
    assert_eq!(code("$/noSuch", Value::Null), -32601);
    assert_eq!(code("textDocument/hover", json!({ "position": "here" })), -32602);
    assert_eq!(code("initialize", json!({ "capabilities": {} })), -32600);
    let commands = [
        json!({ "command": "anml.dance" }),
        json!({ "command": "anml.solve", "arguments": null }),
        json!({ "command": "anml.solve", "arguments": [3] }),
        json!({ "command": "anml.solve", "arguments": ["untitled:never-opened"] }),
    ];
    for params in commands {
        assert_eq!(code("workspace/executeCommand", params), -32602);
    }
    assert_still_works(&mut client);
}
