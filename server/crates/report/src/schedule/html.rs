//! A report as a web page: the editor's interactive chart, in one file that loads nothing.

use serde_json::{Value, json};

use super::Report;

/// Built from `editors/vscode/src/view` by `npm run page`. It reads its data as JSON, and only ever sets it as text.
const PAGE: &str = include_str!("page.html");
const DATA: &str = "{{data}}";

/// The page for `report`, with or without a plan. `title` names the model.
pub fn html(report: &Report, title: &str) -> String {
    let mut data = json!({ "title": title, "report": report });
    drop_folders(&mut data);
    // In JSON a `<` stands only in strings, and without one nothing can end the element that holds them.
    PAGE.replacen(DATA, &data.to_string().replace('<', "\\u003c"), 1)
}

/// The page is handed to others, who have no use for the folders of the machine that made it.
fn drop_folders(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(drop_folders),
        Value::Object(fields) => {
            if let Some(Value::String(file)) = fields.get_mut("file")
                && let Some(last) = file.rfind(['/', '\\'])
            {
                file.drain(..=last);
            }
            fields.values_mut().for_each(drop_folders);
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::{Place, Reason, Status};

    #[test]
    fn texts_reach_the_page_whole_and_cannot_end_their_element() {
        let text = "</script><!-- {{data}} \"&\\";
        let source = Some(Place { file: "file:///home/ann/m.anml".to_owned(), line: 1, column: 1 });
        let reason = Reason { code: "unreachable-goal", message: text.to_owned(), source, related: Vec::new() };
        let page = html(&Report::without_plan(Status::NoPlan, text.to_owned(), vec![reason]), text);

        let (before, after) = PAGE.split_once(DATA).unwrap();
        let json = page.strip_prefix(before).and_then(|rest| rest.strip_suffix(after)).unwrap();
        assert!(!json.contains('<'), "{json}");
        let data: Value = serde_json::from_str(json).unwrap();
        assert_eq!([&data["title"], &data["report"]["reasons"][0]["message"]], [text, text]);
        assert_eq!(data["report"]["reasons"][0]["source"]["file"], "m.anml");
    }
}
