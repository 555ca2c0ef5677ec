//! Grammars, deltas and inputs with their exact traces, from a reference that is not in this repository.

use serde_json::{Value, json};
use std::process::Command;
use tlr_runtime::{Delta, ErrorKind, Event, Expected, Grammar, Limits, Options, Reason, TableForm};
use tlr_tests::programs::{binary, in_repository, run};
use tlr_tests::scenario::FORMS;

struct Case(Value);

fn cases(file: &str) -> Vec<Case> {
    let text = std::fs::read_to_string(in_repository(&format!("tests/data/conformance/{file}.jsonl"))).unwrap();
    text.lines().map(|line| Case(serde_json::from_str(line).unwrap())).collect()
}

impl Case {
    fn text(&self, key: &str) -> &str {
        self.0[key].as_str().unwrap()
    }

    fn flags(&self) -> Vec<&str> {
        self.0["flags"].as_array().into_iter().flatten().filter_map(Value::as_str).collect()
    }

    /// Extra keys are allowed, and lists may come in any order.
    fn expect(&self, trace: &[Value]) {
        let settled = |value: &Value| {
            let mut value = value.clone();
            value.as_array_mut().into_iter().for_each(|list| list.sort_by_key(Value::to_string));
            value
        };
        let (name, wanted) = (self.text("name"), self.0["trace"].as_array().unwrap());
        for (event, wanted) in trace.iter().zip(wanted) {
            for (key, value) in wanted.as_object().unwrap() {
                assert_eq!(settled(&event[key]), settled(value), "{name}: {event} is not {wanted}");
            }
        }
        assert_eq!(trace.len(), wanted.len(), "{name}");
    }

    fn trace(&self, form: TableForm) -> Vec<Value> {
        let grammar: Grammar = match self.text("grammar").parse() {
            Ok(grammar) => grammar,
            Err(error) => return vec![json!({ "event": "error", "kind": error.reason().code() })],
        };
        if !self.0["states"].is_null() {
            assert_eq!(self.0["states"], grammar.count_states(&Limits::new()).unwrap(), "{}", self.text("name"));
        }
        let mut trace = Vec::new();
        let mut deltas = Delta::read_all(self.text("deltas"), &Limits::new()).unwrap().into_iter();
        let options = Options::new().tables(form).strict(true).progress_only(self.flags().contains(&"--progress-only"));
        let parser = grammar.parser().options(options).observe(|event| trace.extend(event_json(event)));
        let result = { parser }
            .on_transform(move |_, delta| {
                **delta = deltas.next().unwrap_or_default();
                Ok(())
            })
            .parse(self.text("input"));
        if let Err(error) = result {
            let mut last = json!({ "event": "error", "kind": error.code() });
            if let ErrorKind::Syntax(error) = error.kind() {
                let terminals = error.expected().iter().filter(|expected| !matches!(expected, Expected::Open(_)));
                last["expected"] = terminals.map(Expected::to_string).collect();
            } else if let ErrorKind::Refused(refusal) = error.kind()
                && let Reason::NotConserved(broken) = refusal.reason()
            {
                last["broken"] = broken.iter().map(|broken| broken.production().production()).collect();
            }
            trace.push(last);
        }
        trace
    }
}

fn event_json(event: Event) -> Option<Value> {
    Some(match event {
        Event::Shift { terminal, .. } => json!({ "event": "shift", "terminal": terminal }),
        Event::Reduce { production, .. } => json!({ "event": "reduce", "production": production }),
        Event::Transform { conserved, .. } => json!({ "event": "transform", "conserved": Value::from_iter(conserved) }),
        Event::Accept => json!({ "event": "accept" }),
        _ => return None,
    })
}

const FILES: [(&str, usize); 3] = [("named", 21), ("random", 200), ("progress-only", 40)];

#[test]
fn the_library_gives_every_trace() {
    for (file, count) in FILES {
        for form in FORMS {
            assert_eq!(cases(file).iter().map(|case| case.expect(&case.trace(form))).count(), count);
        }
    }
}

#[test]
fn the_command_gives_every_trace() {
    let directory = tempfile::tempdir().unwrap();
    let cases: Vec<_> = FILES.into_iter().flat_map(|(file, _)| cases(file)).collect();
    for (case, form) in cases.iter().flat_map(|case| FORMS.map(|form| (case, form))) {
        for key in ["grammar", "deltas", "input"] {
            std::fs::write(directory.path().join(key), case.text(key)).unwrap();
        }
        let mut command = Command::new(binary("tlr"));
        command.current_dir(&directory).args("parse grammar input --deltas deltas --strict --trace --json".split(' '));
        let ended = run(command.args(case.flags()).args(["--tables", form.name()]), b"");
        let trace: Vec<Value> = ended.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        case.expect(&trace);
        assert_eq!(ended.status, Some(i32::from(trace[trace.len() - 1]["event"] == "error")));
    }
}
