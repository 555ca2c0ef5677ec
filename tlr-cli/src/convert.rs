//! `tlr convert`

use crate::failure::{Failure, tell};
use crate::files::Settings;
use crate::grammar_file::{Format, GrammarFile, Source};
use crate::lalrpop::{self, Errors};
use crate::output::Output;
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
    #[command(flatten)]
    output: Output,
}

impl Convert {
    /// A grammar with conflicts is written all the same, to be mended in its new form.
    pub fn run(&self, settings: &Settings, out: &mut dyn Write) -> Result<(), Failure> {
        let mut source = GrammarFile::read(&self.grammar, settings, Format::Yacc)?;
        let text = self.convert(&mut source, settings)?;
        self.output.write(&text, &self.grammar, out)?;
        let file = &source.file;
        source.warnings.sort_by_key(|warning| warning.span.start);
        for warning in file.placed(&source.warnings) {
            tell(&format!("warning: {}: {warning}", file.path));
        }
        for decision in source.decisions() {
            tell(&format!("note: {}: {decision}", file.path));
        }
        if let (Source::Lalrpop(_), Some(module), true) = (&source.source, &self.output.path, self.rust) {
            tell(&lalrpop::how_to_declare(&self.grammar, module));
        }
        source.grammar(&settings.limits).map(drop)
    }

    fn convert(&self, source: &mut GrammarFile, settings: &Settings) -> Result<String, Failure> {
        let file = &source.file;
        if self.rust && file.has_stand_ins {
            tell(&format!("warning: {}: some comments are not UTF-8; to keep them whole, use --encoding", file.path));
        }
        match &source.source {
            Source::Tlr => Err(Failure::Unusable(format!("{} is in TLR's notation already", file.path))),
            Source::Yacc(translation) => {
                source.warnings.extend(translation.grammar.guesses.clone());
                if !self.rust {
                    return Ok(translation.notation.text.clone());
                }
                Ok(yacc::rust_module(&translation.grammar, &file.text, &mut source.warnings))
            }
            Source::Lalrpop(notation) if !self.rust => Ok(notation.text.clone()),
            Source::Lalrpop(_) => {
                let errors = if self.lalrpop_errors { Errors::Lalrpop } else { Errors::AsNeeded };
                let grammar = lalrpop::Grammar::read(&file.text, &settings.limits);
                let module = grammar.and_then(|grammar| lalrpop::rust_module(&grammar, errors, &mut source.warnings));
                module.map_err(|remark| file.refusal(remark))
            }
        }
    }
}
