//! `tlr convert`

use crate::failure::{Failure, tell};
use crate::files::{File, GrammarFile};
use std::io::Write;
use std::path::PathBuf;
use tlr_runtime::Limits;

#[derive(clap::Args)]
pub struct Convert {
    /// A yacc or Bison file
    grammar: PathBuf,
    /// Writes a `#[tlr_grammar]` module and not TLR's notation
    #[arg(long)]
    rust: bool,
}

impl Convert {
    /// A grammar with conflicts is written all the same, to be mended in its new form.
    pub fn run(&self, limits: &Limits, out: &mut dyn Write) -> Result<(), Failure> {
        let file = File::read(&self.grammar, limits)?;
        let translation = file.yacc(limits)?;
        let text =
            if self.rust { crate::yacc::rust_module(&translation.grammar) } else { translation.notation.clone() };
        out.write_all(text.as_bytes())?;
        let source = GrammarFile { file, translation: Some(translation) };
        source.notes().iter().for_each(|note| tell(&format!("warning: {}: {note}", source.file.path)));
        source.grammar(limits).map(drop)
    }
}
