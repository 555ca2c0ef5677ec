//! `tlr convert`

use crate::failure::{Failure, tell};
use crate::files::Settings;
use crate::grammar_file::{Format, GrammarFile, Source};
use crate::lalrpop::{self, Errors};
use crate::yacc;
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Convert {
    /// A yacc or LALRPOP file
    grammar: PathBuf,
    /// Writes a `#[tlr_grammar]` module and not TLR's notation
    #[arg(long)]
    rust: bool,
    /// Makes a LALRPOP grammar's parsers return `lalrpop_util::ParseError`, also if its actions have no need of it
    #[arg(long, requires = "rust")]
    lalrpop_errors: bool,
}

impl Convert {
    /// A grammar with conflicts is written all the same, to be mended in its new form.
    pub fn run(&self, settings: &Settings, out: &mut dyn Write) -> Result<(), Failure> {
        let mut source = GrammarFile::read(&self.grammar, settings, Format::Yacc)?;
        let file = &source.file;
        let text = match &source.source {
            Source::Tlr => return Err(Failure::Unusable(format!("{} is in TLR's notation already", file.path))),
            Source::Yacc(translation) if self.rust => yacc::rust_module(&translation.grammar),
            Source::Lalrpop(_) if self.rust => {
                if file.has_stand_ins {
                    tell(&format!(
                        "warning: {}: some comments are not UTF-8; to keep them whole, use --encoding",
                        file.path
                    ));
                }
                let errors = if self.lalrpop_errors { Errors::Lalrpop } else { Errors::AsNeeded };
                let grammar = lalrpop::Grammar::read(&file.text, &settings.limits);
                let module = grammar.and_then(|grammar| lalrpop::rust_module(&grammar, errors, &mut source.warnings));
                module.map_err(|remark| file.refusal(remark))?
            }
            _ => source.notation().into(),
        };
        out.write_all(text.as_bytes())?;
        file.placed(&source.warnings).iter().for_each(|warning| tell(&format!("warning: {}: {warning}", file.path)));
        source.decisions().iter().for_each(|decision| tell(&format!("note: {}: {decision}", file.path)));
        source.grammar(&settings.limits).map(drop)
    }
}
