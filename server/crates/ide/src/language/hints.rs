//! Inlay hints that resolve a time-point such as `end - 4` to its offset from the start.

use planner_core::model::{ActionId, Number};

use anml_analysis::Model;
use anml_analysis::timing::{self, Part, Range};
use anml_syntax::source::{FileId, TextRange};

/// Each hint's offset and label, in order.
pub fn offset_hints(model: Model<'_>, file: FileId, range: TextRange) -> Vec<(usize, String)> {
    let environment = model.environment();
    let mut hints = Vec::new();
    for action in (0..).map(|id| model.versions(ActionId(id))).take_while(|all| !all.is_empty()).flatten() {
        let Some(name) = model.locate(action.origin).filter(|name| name.file == file) else { continue };
        let piece = model.snapshot().piece_at(file, name.range.start);
        if piece.end < range.start || range.end < piece.start {
            continue;
        }
        for point in timing::offsets(&environment, action) {
            let Some(parts) = model.parts(point.place.origin) else { continue };
            let written = if point.place.part == Part::To { parts.to } else { parts.from };
            let Some(written) = written.filter(|written| range.start <= written.end && written.end <= range.end) else {
                continue;
            };
            // The lowering may have folded a constant away, so the text says whether the number is there to see.
            let text = model.snapshot().text(file).as_str().get(written.clone()).unwrap_or("");
            let rest = text.trim_start_matches("start").trim_start().trim_start_matches('+').trim_start();
            let evident = matches!(text, "start" | "end" | "all") || rest.parse::<Number>().is_ok();
            hints.extend(label(point.after_start).filter(|_| !evident).map(|label| (written.end, label)));
        }
    }
    // An action's own statements come again with each decomposition, and the first hint counts.
    hints.sort_by_key(|hint| hint.0);
    hints.dedup_by_key(|hint| hint.0);
    hints
}

fn label(offset: Range) -> Option<String> {
    let (low, high) = (offset.low?.value, offset.high?.value);
    Some(if low == high { format!("= {low}") } else { format!("= {low} to {high}") })
}
