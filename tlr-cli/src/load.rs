//! `--load`: deltas that are applied before anything else.

use crate::failure::{Failure, extend, reason_json};
use crate::files::{File, Settings};
use serde_json::{Value, json};
use std::path::PathBuf;
use tlr_runtime::__private::comments;
use tlr_runtime::{Breach, Delta, Grammar, Options, Parser, Refusal, Trees};

#[derive(clap::Args)]
pub struct Load {
    /// Applies the deltas of FILE first; repeat it for more files
    #[arg(long = "load", value_name = "FILE")]
    paths: Vec<PathBuf>,
}

/// One delta of a file.
pub struct Loaded {
    path: String,
    /// Its place in the file, from 1.
    number: usize,
    delta: Delta<'static, Trees>,
}

impl Load {
    pub fn is_empty(&self) -> bool {
        self.paths.is_empty()
    }

    pub fn read(&self, settings: &Settings) -> Result<Vec<Loaded>, Failure> {
        let mut all = Vec::new();
        for path in &self.paths {
            let file = File::read(path, settings, comments)?;
            let deltas = Delta::read_all(&file.text, &settings.limits);
            for (delta, number) in
                deltas.map_err(|error| Failure::grammar(&error, &file.path, &file.text))?.into_iter().zip(1..)
            {
                all.push(Loaded { path: file.path.clone(), number, delta });
            }
        }
        Ok(all)
    }
}

/// A parser to apply them to.
pub fn loader(grammar: &Grammar, settings: &Settings) -> Parser<'static, Trees> {
    grammar.parser().options(Options::new().limits(settings.limits))
}

impl Loaded {
    pub fn title(&self) -> String {
        format!("{}: delta {}", self.path, self.number)
    }

    fn json(&self) -> Value {
        json!({ "file": self.path, "delta": self.number })
    }

    pub fn apply(&self, parser: &mut Parser<'static, Trees>) -> Result<(), Failure> {
        parser.apply(&self.delta).map(drop).map_err(|refusal| self.failure(&refusal))
    }

    fn failure(&self, refusal: &Refusal) -> Failure {
        let mut json = reason_json(refusal.reason());
        extend(&mut json, self.json());
        Failure::Refused { message: format!("error: {}: {refusal}", self.title()), json }
    }

    pub fn verdict_json(&self, breaches: &[Breach]) -> Value {
        let describe = |breach: &Breach| {
            json!({
                "kind": breach.kind().code(),
                "culprit": breach.culprit(),
                "example": breach.example(),
                "advice": breach.advice(),
                "message": breach.to_string(),
            })
        };
        let mut json = self.json();
        json["conservative"] = breaches.is_empty().into();
        json["breaches"] = breaches.iter().map(describe).collect();
        json
    }
}
