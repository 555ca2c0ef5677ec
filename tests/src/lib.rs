//! What the tests, the fuzz targets and the benchmarks share.

pub mod converted;
pub mod derivations;
pub mod dice;
pub mod exercise;
pub mod growth;
pub mod large;
pub mod lossless;
pub mod mutants;
pub mod naive;
pub mod pratt;
pub mod programs;
pub mod scenario;
pub mod together;
pub mod typing;

/// Translation units, each with whether it is valid C.
pub fn c_cases() -> impl Iterator<Item = (String, bool)> {
    let lines = include_str!("../data/c-cases.txt").lines().filter(|line| !line.starts_with('#'));
    lines.map(|line| (format!("typedef int T; {}", &line[2..]), line.starts_with('+')))
}

/// Runs the Rust blocks of each page of the manual.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../README.md")]
    mod readme {}
    #[doc = include_str!("../../docs/building.md")]
    mod building {}
    #[doc = include_str!("../../docs/changing.md")]
    mod changing {}
    #[doc = include_str!("../../docs/deciding-late.md")]
    mod deciding_late {}
    #[doc = include_str!("../../docs/dialects.md")]
    mod dialects {}
    #[doc = include_str!("../../docs/editors.md")]
    mod editors {}
    #[doc = include_str!("../../docs/errors.md")]
    mod errors {}
    #[doc = include_str!("../../docs/extending.md")]
    mod extending {}
    #[doc = include_str!("../../docs/front-end.md")]
    mod front_end {}
    #[doc = include_str!("../../docs/levels.md")]
    mod levels {}
    #[doc = include_str!("../../docs/limits.md")]
    mod limits {}
    #[doc = include_str!("../../docs/modules.md")]
    mod modules {}
    #[doc = include_str!("../../docs/own-lexer.md")]
    mod own_lexer {}
    #[doc = include_str!("../../docs/rules.md")]
    mod rules {}
    #[doc = include_str!("../../docs/scanning.md")]
    mod scanning {}
    #[doc = include_str!("../../docs/sessions.md")]
    mod sessions {}
}
