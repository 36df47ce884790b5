//! One `check` for each feature. `$0` is the cursor.

mod completion;
mod criteria;
mod hover;
mod navigation;
mod random;
mod terms;
mod views;

use std::path::Path;

use anml_analysis::{Model, Snapshot, Workspace};
use anml_syntax::source::{FileId, TextRange};

const FLAT: &str = "\
type Robot; type Room; type Lab < Room;
instance Robot r1, r2; instance Room hall; instance Lab lab;
// Where a robot is.
fluent Room at(Robot r);
fluent boolean busy(Robot r) := false;
fluent integer charge(Robot r) := 9;
constant integer distance(Room from, Room to) := 2;
";

const HIERARCHICAL: &str = "\
type Place;
type Hand with { variable boolean free; };
type Agent with { variable Place at; constant Hand hand; predicate knows(Place p); };
type Nurse < Agent;
instance Nurse ann; instance Place ward, store;
action go(Agent a, Place to) { motivated; duration := 3; [end] a.at := to; };
";

/// One file, and the place of its `$0`.
struct Fixture {
    snapshot: Snapshot,
    file: FileId,
    offset: usize,
    _workspace: Workspace,
}

impl Fixture {
    fn new(text: &str) -> Fixture {
        let mut workspace = Workspace::default();
        let file = workspace.set_file(Path::new("model.anml"), &text.replace("$0", ""));
        Fixture { snapshot: workspace.snapshot(), file, offset: text.find("$0").unwrap_or(0), _workspace: workspace }
    }

    fn model(&self) -> Model<'_> {
        self.snapshot.model(&[self.file])
    }

    fn text(&self) -> &str {
        self.snapshot.text(self.file).as_str()
    }

    /// The lines that hold these ranges, with each range marked.
    fn marked(&self, marks: impl IntoIterator<Item = (TextRange, String)>) -> String {
        let mut text = self.text().to_owned();
        let mut marks: Vec<_> = marks.into_iter().collect();
        marks.sort_by_key(|mark| std::cmp::Reverse(mark.0.start));
        for (range, note) in marks {
            text.replace_range(range.clone(), &format!("«{}{note}»", &self.text()[range]));
        }
        text.lines().filter(|line| line.contains('«')).map(|line| line.trim().to_owned() + "\n").collect()
    }
}
