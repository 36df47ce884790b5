//! Reads ANML and PDDL into the [`Problem`](planner_core::model::Problem) that [`planner_core`] solves, and reads
//! and prints its plans.
//!
//! ```
//! use planner_core::{Answer, Options, solve};
//!
//! let model = anml_reader::read_str(
//!     "fluent boolean baked := false;
//!      action bake() { duration := 30; [end] baked := true; };
//!      [end] baked;",
//! )?;
//! let outcome = solve(model.problem(), &Options::default(), &|_progress| {});
//! if let Answer::Solved(solution) = &outcome.answer {
//!     print!("{}", model.print_plan(&solution.plan)); // 0: bake() [30]
//! }
//! # let Answer::Solved(solution) = outcome.answer else { panic!("no plan") };
//! # assert_eq!(model.print_plan(&solution.plan), "0: bake() [30]\n");
//! # Ok::<(), anml_reader::Error>(())
//! ```
//!
//! A model with mistakes gives an [`Error`], which says where each one is:
//!
//! ```
//! let error = anml_reader::read_texts([("oven.anml", "[end] baked;")]).unwrap_err();
//! let first = &error.diagnostics[0];
//! let place = first.place.as_ref().unwrap();
//! assert_eq!((first.code, place.file.as_str(), place.line, place.column), ("unknown-name", "oven.anml", 1, 7));
//! ```
//!
//! Reading recurses as deep as the model nests, which is limited. For models that you did not write, give the thread
//! 8 MiB of stack, as `anml` does.
#![warn(missing_docs)]

mod diagnostic;
#[doc(hidden)]
pub mod internal;
mod model;

pub use diagnostic::{Diagnostic, Error, Place, Related, Severity};
pub use model::{Model, read_files, read_str, read_texts};
