//! `tlr check`

use crate::failure::{Failure, extend, tell};
use crate::files::Settings;
use crate::grammar_file::{Format, GrammarFile};
use crate::load::{Load, Loaded, loader};
use serde_json::{Value, json};
use std::io::Write;
use std::path::PathBuf;
use tlr_runtime::__private::{CompiledSize, compiled_size, read_unchecked};
use tlr_runtime::{Grammar, LimitExceeded};

#[derive(clap::Args)]
pub struct Check {
    /// A grammar in TLR's notation, or a yacc or LALRPOP file
    grammar: PathBuf,
    #[command(flatten)]
    load: Load,
    /// Builds the whole canonical LR(1) collection and reports its size
    #[arg(long)]
    states: bool,
    /// Prints one JSON object
    #[arg(long)]
    json: bool,
    /// Prints the canonical automaton for Graphviz
    #[arg(long, conflicts_with = "json")]
    dot: bool,
}

impl Check {
    pub fn run(&self, settings: &Settings, out: &mut dyn Write) -> Result<(), Failure> {
        let mut report = json!({ "lr1": false });
        match self.check(settings, &mut report, out) {
            Err(failure) if self.json => Err(failure.into_json(report, out)),
            Ok(()) if self.json => Ok(writeln!(out, "{report}")?),
            result => result,
        }
    }

    /// Applies the deltas in turn, and says of each whether it is conservative.
    fn extend(
        &self,
        grammar: &Grammar,
        deltas: &[Loaded],
        settings: &Settings,
        report: &mut Value,
        out: &mut dyn Write,
    ) -> Result<Grammar, Failure> {
        let mut parser = loader(grammar, settings);
        let mut verdicts = Vec::new();
        let mut are_all_conservative = true;
        for delta in deltas {
            let before = parser.grammar().clone();
            delta.apply(&mut parser)?;
            let breaches = before.breaches(parser.grammar(), &settings.limits);
            are_all_conservative &= breaches.is_empty();
            verdicts.push(delta.verdict_json(&breaches));
            let mut text = format!("{}: {}conservative", delta.title(), if breaches.is_empty() { "" } else { "not " });
            for breach in &breaches {
                text += &format!("\n{breach}").replace('\n', "\n  ");
            }
            if self.dot {
                tell(&text);
            } else if !self.json {
                writeln!(out, "{text}")?;
            }
        }
        extend(report, json!({ "conservative": are_all_conservative, "deltas": verdicts }));
        Ok(parser.grammar().clone())
    }

    fn check(&self, settings: &Settings, report: &mut Value, out: &mut dyn Write) -> Result<(), Failure> {
        let (limits, form) = (&settings.limits, settings.tables);
        let source = GrammarFile::read(&self.grammar, settings, Format::Tlr)?;
        let path = &source.file.path;
        let deltas = self.load.read(settings)?;
        let verdict = match source.grammar(limits) {
            Ok(grammar) if !self.load.is_empty() => Ok(self.extend(&grammar, &deltas, settings, report, out)?),
            verdict => verdict,
        };
        let mut warnings = source.file.placed(&source.warnings);
        warnings.extend(verdict.iter().flat_map(Grammar::warnings).map(|warning| match &warning {
            // A line could be one of any of the files.
            _ if !self.load.is_empty() => warning.to_string(),
            _ => warning.location().map_or(warning.to_string(), |at| format!("{at}: {warning}")),
        }));
        let compiled = verdict.as_ref().ok().map(|grammar| compiled_size(grammar, form, limits));
        if let Some(Err(error)) = &compiled {
            warnings.push(format!("the macro cannot compile this grammar: {}", error.reason()));
        }
        let compiled = compiled.and_then(Result::ok);
        if !self.json {
            warnings.iter().for_each(|warning| tell(&format!("warning: {path}: {warning}")));
            source.decisions().iter().for_each(|decision| tell(&format!("note: {path}: {decision}")));
        }
        extend(report, json!({ "lr1": verdict.is_ok(), "warnings": warnings }));
        if settings.yacc_defaults {
            report["decisions"] = source.decisions().into();
        }
        if let Some(CompiledSize { form, table_bytes, lexer_bytes }) = compiled {
            report["tables"] = json!({ "form": form.name(), "bytes": table_bytes, "lexer_bytes": lexer_bytes });
            if !self.json {
                let [tables, lexer] = [table_bytes, lexer_bytes].map(|bytes| bytes.div_ceil(1000));
                tell(&format!(
                    "note: {path}: compiled, it has {tables} kB of {} tables and {lexer} kB of lexer",
                    form.name()
                ));
            }
        }

        // A grammar with conflicts has states too, and they are then most worth seeing.
        let unchecked = || read_unchecked(source.notation(), limits).ok();
        let grammar = if self.states || self.dot { verdict.as_ref().ok().cloned().or_else(unchecked) } else { None };
        let too_large = |exceeded: LimitExceeded| Failure::grammar(&exceeded.into(), path, "");
        let mut size = String::new();
        if let Some(grammar) = grammar.as_ref().filter(|_| self.states) {
            let states = grammar.count_states(limits).map_err(too_large)?;
            report["states"] = states.into();
            size = format!(", {states} states");
        }
        let summary = format!("{path}: {}LR(1){size}", if verdict.is_ok() { "" } else { "not " });
        if let Some(grammar) = grammar.as_ref().filter(|_| self.dot) {
            out.write_all(grammar.to_dot(limits).map_err(too_large)?.as_bytes())?;
            tell(&summary);
        } else if !self.json && (verdict.is_ok() || !size.is_empty()) {
            writeln!(out, "{summary}")?;
        }
        verdict.map(drop)
    }
}
