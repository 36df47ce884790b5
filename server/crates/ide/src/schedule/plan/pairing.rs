//! Which model a plan belongs to.

use std::path::{Path, PathBuf};

use anml_analysis::pairing::is_domain_name;
use anml_syntax::source::TextRange;

/// The comment that names a plan's model.
pub fn directive_for(model_name: &str) -> String {
    format!("// anml: model {model_name}")
}

/// The path in `// anml: model PATH`, among the comments before the first step.
pub fn directive(text: &str) -> Option<(TextRange, &str)> {
    let lines = text.trim_start_matches('\u{feff}').split(['\r', '\n']).map(str::trim).filter(|line| !line.is_empty());
    let mut comments = lines.map_while(|line| line.strip_prefix("//").or_else(|| line.strip_prefix(';')));
    let path =
        comments.find_map(|it| it.trim_start().strip_prefix("anml:")?.trim_start().strip_prefix("model "))?.trim();
    let start = path.as_ptr().addr() - text.as_ptr().addr();
    Some((start..start + path.len(), path))
}

/// The model that the directive names, whether or not it exists. Failing that, the one that shares most of the
/// plan's name (`x.short.plan` goes with `x.anml` or `x.pb.anml`), or the only one in the folder.
pub fn model_of(plan: &Path, text: &str, exists: &dyn Fn(&Path) -> bool) -> Option<PathBuf> {
    let folder = plan.parent()?;
    if let Some((_, path)) = directive(text) {
        return Some(folder.join(path));
    }
    let name = plan.file_name()?.to_str()?;
    let stems = name.rmatch_indices('.').map(|(dot, _)| &name[..dot]);
    let mut namesakes =
        stems.flat_map(|stem| [".anml", ".pb.anml"].map(|ending| folder.join(format!("{stem}{ending}"))));
    namesakes.find(|path| exists(path)).or_else(|| only_model(folder))
}

fn only_model(folder: &Path) -> Option<PathBuf> {
    let paths = folder.read_dir().ok()?.flatten().map(|entry| entry.path());
    let mut models = paths.filter(|path| path.extension().is_some_and(|it| it == "anml") && !is_domain_name(path));
    models.next().filter(|_| models.next().is_none())
}
