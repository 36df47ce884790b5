//! Models that several tests share, and small steps on top of the client.

use serde_json::{Value, json};

use super::client::{Client, capabilities};

/// Its only sensible plan is `bake(pie)` at 0.
pub const BAKERY: &str = "\
type Cake;
instance Cake pie, tart;
fluent boolean baked(Cake c) := false;
fluent boolean oven_free := true;
action bake(Cake c) {
   duration := 30;
   [start] oven_free;
   [start] oven_free := false;
   [end - 5] baked(c) := true;
   [end] oven_free := true;
};
[end] baked(pie);
";

pub const DOMAIN: &str = "\
type Cake;
fluent boolean baked(Cake c) := false;
action bake(Cake c) {
   duration := 30;
   [end] baked(c) := true;
};
";

pub fn problem(cake: &str) -> String {
    format!("instance Cake {cake};\n[end] baked({cake});\n")
}

/// Each move flips two lamps, so one lamp alone is never lit. No relaxation sees that, the wiring has no
/// symmetry, and there are 2^47 states: a solve of this runs until something stops it.
pub fn endless() -> String {
    let lamps: Vec<_> = (0..48).map(|number| format!("l{number}")).collect();
    let mut text = format!("type Lamp;\ninstance Lamp {};\n", lamps.join(", "));
    text += "fluent boolean lit(Lamp l) := false;\nconstant boolean wired(Lamp a, Lamp b) := false;\n";
    text += "action flip(Lamp a, Lamp b) {\n duration := 1;\n [start] wired(a, b);\n";
    text += " [start] lit(a) := not lit(a);\n [start] lit(b) := not lit(b);\n};\n";
    for number in 1..lamps.len() {
        text += &format!("wired(l{number}, l{}) := true;\n", number - 1);
        if number % 5 == 0 {
            text += &format!("wired(l{number}, l{}) := true;\n", number / 3);
        }
    }
    let dark: Vec<_> = lamps[1..].iter().map(|lamp| format!("not lit({lamp})")).collect();
    text + &format!("[end] lit(l0);\n[end] {};\n", dark.join(" and "))
}

/// The lamps again, with a slow way to the goal. That plan is found at once, and nothing shows that it is the best.
pub fn unprovable() -> String {
    let warming = "fluent boolean warm := false;\naction heat() { duration := 5; [end] warm := true; };\n[end] warm;\n";
    endless() + warming + "action rewire() { duration := 1000; [end] lit(l0) := true; };\n"
}

impl Client {
    /// A client that takes our extensions, as the plugins do.
    pub fn plugin() -> Client {
        let mut offered = capabilities();
        offered["experimental"] = json!({ "anml": { "notifications": true, "chart": true } });
        Client::with(offered)
    }

    pub fn configure(&mut self, settings: Value) {
        self.notify("workspace/didChangeConfiguration", json!({ "settings": { "anml": settings } }));
    }

    pub fn start_command(&mut self, command: &str, uri: &str) -> i64 {
        self.send("workspace/executeCommand", json!({ "command": command, "arguments": [uri] }))
    }

    #[track_caller]
    pub fn solve(&mut self, uri: &str) {
        let status = self.command("anml.solve", uri);
        assert_eq!(status["state"], "solved", "{status}");
        self.received.retain(|it| it["method"] != "window/showMessage" || it["params"]["message"] != status["message"]);
    }

    /// The inlay hints that come from a schedule.
    #[track_caller]
    pub fn schedule_hints(&mut self, uri: &str) -> Vec<(u64, String)> {
        let words = ["makespan", "runs", "reached", "not used", "from the start"];
        self.hints(uri).into_iter().filter(|(_, label)| words.iter().any(|word| label.contains(word))).collect()
    }

    #[track_caller]
    pub fn lenses(&mut self, uri: &str) -> Vec<String> {
        titles(&self.request("textDocument/codeLens", json!({ "textDocument": { "uri": uri } })), "/command/title")
    }

    #[track_caller]
    pub fn code_actions(&mut self, uri: &str, needle: &str) -> Value {
        let position = self.position(uri, needle);
        let range = json!({ "start": position, "end": position });
        let params = json!({ "textDocument": { "uri": uri }, "range": range, "context": { "diagnostics": [] } });
        self.request("textDocument/codeAction", params)
    }
}

/// The string at `pointer` in each item of a list.
pub fn titles(list: &Value, pointer: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|it| it.pointer(pointer).unwrap().as_str().unwrap().to_owned()).collect()
}

pub fn lines(expected: &[(u64, &str)]) -> Vec<(u64, String)> {
    expected.iter().map(|&(line, label)| (line, label.to_owned())).collect()
}

#[track_caller]
pub fn assert_has(text: impl ToString, part: &str) {
    assert!(text.to_string().contains(part), "no `{part}` in {}", text.to_string());
}
