//! A rename, over the models that have the name, their schedule blocks and their plan files.

use tower_lsp::lsp_types::{RenameParams, Url, WorkspaceEdit};

use crate::ide::language;
use crate::ide::schedule::Renaming;
use crate::lsp::context::Context;

pub struct Renamed {
    pub edit: WorkspaceEdit,
    /// With the file that declares the name.
    pub renaming: Option<(Url, Renaming)>,
}

pub fn rename(cx: &Context, params: &RenameParams) -> Result<Renamed, String> {
    let (models, name) = (cx.models(), &params.new_name);
    let offset = cx.offset(params.text_document_position.position);
    let places = language::rename(&models, cx.file, offset, name)?;
    let Some(declaration) = language::declaration_at(cx.model(), cx.file, offset).filter(|_| !places.is_empty()) else {
        return Ok(Renamed { edit: cx.workspace_edit([]), renaming: None });
    };
    let (renaming, home) = (Renaming::new(cx.model(), &declaration, name), declaration.location.file);
    let mut edits: Vec<_> = places.iter().map(|place| (place.file, place.range.clone(), name.clone())).collect();
    for files in cx.model_files().filter(|files| files.contains(&home)) {
        let Some(&main) = files.last() else { continue };
        let in_block = renaming.in_block(cx.snapshot.model(files), main, &places);
        edits.extend(in_block.into_iter().map(|(span, text)| (main, span, text)));
        for plan in cx.plans.iter().filter(|plan| plan.model == main) {
            let spans = renaming.in_plan(cx.snapshot.text(plan.file).as_str());
            edits.extend(spans.into_iter().map(|span| (plan.file, span, name.clone())));
        }
    }
    edits.sort_by_key(|(file, span, _)| (*file, span.start));
    edits.dedup();
    Ok(Renamed { edit: cx.workspace_edit(edits), renaming: Some((cx.uri(home), renaming)) })
}
