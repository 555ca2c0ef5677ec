//! How a command fails, and the exit status for each way.

use serde_json::{Value, json};
use std::io::{self, Write};
use std::process::ExitCode;
use tlr_runtime::{Cited, GrammarError, Location, Reason};

pub enum Failure {
    /// A grammar, a delta or the input: the message for a person, and the same for a program.
    Refused {
        message: String,
        json: Value,
    },
    /// A refusal that has been written already.
    Reported,
    /// A file cannot be read or written, or the command is misused.
    Unusable(String),
    Output(io::Error),
}

impl Failure {
    pub fn grammar(error: &GrammarError, path: &str, text: &str) -> Self {
        let mut json = reason_json(error.reason());
        add_location(&mut json, error.location());
        Self::Refused { message: error.render(path, text), json }
    }

    /// Writes a refusal to standard output, after the keys of `prefix`.
    pub fn into_json(self, mut prefix: Value, out: &mut dyn Write) -> Self {
        let Self::Refused { json, .. } = self else { return self };
        extend(&mut prefix, json);
        writeln!(out, "{prefix}").map_or_else(Self::Output, |()| Self::Reported)
    }

    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Refused { message, .. } => (message, 1),
            Self::Reported => return ExitCode::from(1),
            Self::Unusable(message) => (format!("error: {message}"), 2),
            // The reader has seen enough.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => return ExitCode::SUCCESS,
            Self::Output(error) => (format!("error: cannot write the output: {error}"), 2),
        };
        tell(&message);
        ExitCode::from(status)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// Writes to standard error. If that is closed, there is nobody left to tell.
pub fn tell(message: &str) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn extend(object: &mut Value, more: Value) {
    if let (Value::Object(object), Value::Object(more)) = (object, more) {
        object.extend(more);
    }
}

pub fn add_location(object: &mut Value, location: Option<Location>) {
    if let Some(location) = location {
        extend(object, json!({ "line": location.line(), "column": location.column() }));
    }
}

pub fn reason_json(reason: &Reason) -> Value {
    let mut json = json!({ "kind": reason.code() });
    match reason {
        Reason::NotConserved(broken) => {
            json["broken"] = broken.iter().map(|broken| broken.production().production()).collect()
        }
        Reason::Conflict(conflicts) => {
            let describe = |conflict: &tlr_runtime::Conflict| {
                let productions: Vec<_> = conflict.productions().iter().map(Cited::production).collect();
                json!({ "productions": productions, "message": conflict.to_string() })
            };
            json["conflicts"] = conflicts.iter().map(describe).collect();
            json["left_out"] = conflicts.iter().map(tlr_runtime::Conflict::left_out).sum::<usize>().into();
        }
        Reason::Limit(exceeded) => json["limit"] = exceeded.limit().name().into(),
        _ => {}
    }
    json["message"] = reason.to_string().into();
    json
}
