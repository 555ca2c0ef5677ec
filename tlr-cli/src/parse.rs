//! `tlr parse`

use crate::failure::{Failure, add_location, extend, reason_json, tell};
use crate::files::{File, Settings};
use crate::grammar_file::{Format, GrammarFile, Source};
use crate::load::{Load, loader};
use crate::returns;
use serde_json::{Map, Value, json};
use std::io::{self, Write};
use std::path::PathBuf;
use tlr_runtime::__private::comments;
use tlr_runtime::{
    Delta, ErrorKind, Event, Expected, Grammar, Locator, Mend, Options, Recovered, Span, SyntaxError, Tree, Trees,
    Visit,
};

type UserError = Box<dyn std::error::Error + Send + Sync>;
type Error = tlr_runtime::Error<UserError>;

#[derive(clap::Args)]
pub struct Parse {
    /// A grammar in TLR's notation, or a yacc or LALRPOP file
    grammar: PathBuf,
    /// The text to parse; `-` for standard input
    input: PathBuf,
    #[command(flatten)]
    load: Load,
    /// The k-th transformative reduction applies the k-th `delta` of FILE; later ones change nothing
    #[arg(long, value_name = "FILE")]
    deltas: Option<PathBuf>,
    /// Follows the paper: the lookahead is held, and deltas change only productions and nonterminals
    #[arg(long)]
    strict: bool,
    /// Skips the conservation check
    #[arg(long)]
    progress_only: bool,
    /// Goes on after each syntax error, by the fewest insertions and deletions
    #[arg(long)]
    repair: bool,
    /// Prints the events and not the tree
    #[arg(long)]
    trace: bool,
    /// Prints JSON: the tree, or with --trace one event a line
    #[arg(long)]
    json: bool,
    /// Also writes a page that steps through the parse
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Parses this start symbol and not the first
    #[arg(long, value_name = "SYMBOL")]
    start: Option<String>,
}

/// All that a parse needs but its input.
struct Job<'j> {
    command: &'j Parse,
    settings: &'j Settings,
    options: Options,
    grammar: Grammar,
    /// Their text, which is known to be readable. A delta belongs to one parser.
    deltas: String,
    delta_count: usize,
}

impl Job<'_> {
    /// `reductions` counts the transformative ones.
    fn parse(
        &self,
        text: &str,
        observer: Option<impl FnMut(Event)>,
        reductions: &mut usize,
    ) -> Recovered<Tree, UserError> {
        let mut deltas = Delta::read_all(&self.deltas, &self.settings.limits).unwrap_or_default().into_iter();
        let mut parser = self.grammar.parser().options(self.options).on_transform(move |_, delta| {
            *reductions += 1;
            **delta = deltas.next().unwrap_or_default();
            Ok(())
        });
        if let Some(observer) = observer {
            parser = parser.observe(observer);
        }
        match &self.command.start {
            Some(start) => parser.starting_at(start.as_str()).recover(text),
            None => parser.recover(text),
        }
    }

    fn read_input(&self) -> Result<File, Failure> {
        let mut settings = self.settings.clone();
        if returns::are_needed_by(&self.grammar.to_string()) || returns::are_needed_by(&self.deltas) {
            settings.encoding = settings.encoding.keeping_returns();
        }
        File::read(&self.command.input, &settings, |text| self.skipped(text))
    }

    /// What a parse of `text` is seen to skip.
    fn skipped(&self, text: &str) -> Vec<Span> {
        let (mut skipped, mut from) = (Vec::new(), 0);
        let observer = |event| {
            let token = match event {
                Event::Shift { terminal, .. } if terminal == "error" => return,
                Event::Shift { span, .. } | Event::Discard { span, .. } | Event::SyntaxError { span, .. } => span,
                Event::Accept => (text.len()..text.len()).into(),
                _ => return,
            };
            skipped.extend((from < token.start).then(|| Span::from(from..token.start)));
            from = from.max(token.end);
        };
        drop(self.parse(text, Some(observer), &mut 0));
        skipped
    }
}

impl Parse {
    pub fn run(&self, settings: &Settings, out: &mut dyn Write) -> Result<(), Failure> {
        match self.parse(settings, out) {
            Err(failure) if self.json => Err(failure.into_json(json!({ "event": "error" }), out)),
            result => result,
        }
    }

    fn options(&self, settings: &Settings, source: &Source) -> Options {
        let options = Options::new()
            .strict(self.strict)
            .progress_only(self.progress_only)
            .repair(self.repair)
            .limits(settings.limits)
            .tables(settings.tables);
        match source {
            Source::Yacc(translation) if settings.yacc_defaults => {
                options.quiet_tokens(translation.grammar.quiet_tokens())
            }
            Source::Lalrpop(_) if !self.repair => options.stop_at_invalid_token(true),
            _ => options,
        }
    }

    fn parse(&self, settings: &Settings, out: &mut dyn Write) -> Result<(), Failure> {
        let source = GrammarFile::read(&self.grammar, settings, Format::Tlr)?;
        let deltas = self.deltas.as_deref().map(|path| File::read(path, settings, comments)).transpose()?;
        let read = |file: File| match Delta::<Trees>::read_all(&file.text, &settings.limits) {
            Ok(deltas) => Ok((file.text, deltas.len())),
            Err(error) => Err(Failure::grammar(&error, &file.path, &file.text)),
        };
        let loads = self.load.read(settings)?;
        let ready = source.grammar(&settings.limits).and_then(|mut grammar| {
            if !loads.is_empty() {
                let mut parser = loader(&grammar, settings);
                loads.iter().try_for_each(|delta| delta.apply(&mut parser))?;
                grammar = parser.grammar().clone();
            }
            let (deltas, delta_count) = deltas.map(read).transpose()?.unwrap_or_default();
            let options = self.options(settings, &source.source);
            Ok(Job { command: self, settings, options, grammar, deltas, delta_count })
        });
        // A file that cannot be read is told of before a grammar that is refused.
        let input = match &ready {
            Ok(job) => job.read_input()?,
            Err(_) => File::read(&self.input, settings, |_| Vec::new())?,
        };
        let job = ready?;
        source.decisions().iter().for_each(|decision| tell(&format!("note: {}: {decision}", source.file.path)));

        let (mut events, mut written, mut locator) = (Vec::new(), Ok(()), Locator::new(&input.text));
        let observer = |event| {
            if self.trace && written.is_ok() {
                written = self.write_event(&event, &input.text, &mut locator, out);
            }
            events.extend(self.html.is_some().then_some(event));
        };
        let mut reductions = 0;
        let recovered =
            job.parse(&input.text, (self.trace || self.html.is_some()).then_some(observer), &mut reductions);
        if let Some(ErrorKind::Setup(problem)) = recovered.errors.first().map(Error::kind) {
            return Err(Failure::Unusable(format!("{}: {problem}", source.file.path)));
        }
        if let Some(path) = &self.html {
            let fatal = recovered.errors.last().filter(|error| !matches!(error.kind(), ErrorKind::Syntax(_)));
            let page =
                tlr_runtime::trace_page(&input.path, &input.text, &events, fatal.map(Error::to_string).as_deref());
            std::fs::write(path, page)
                .map_err(|error| Failure::Unusable(format!("cannot write {}: {error}", path.display())))?;
        }
        written?;
        let outcome = self.write_outcome(recovered.value.as_ref(), &recovered.errors, &input, out);
        if let Some(path) = self.deltas.as_ref().filter(|_| reductions < job.delta_count) {
            tell(&format!("warning: {}: {}", path.display(), unused_deltas(job.delta_count, reductions)));
        }
        outcome
    }

    fn write_outcome(
        &self,
        tree: Option<&Tree>,
        errors: &[Error],
        input: &File,
        out: &mut dyn Write,
    ) -> Result<(), Failure> {
        // Drawing an error reads the input up to it, so a flood of them is only listed.
        const MOST_DRAWN: usize = 20;
        match tree.filter(|_| !self.trace) {
            Some(tree) if self.json => write_tree_json(tree, out)?,
            Some(tree) => writeln!(out, "{tree:#}")?,
            None => {}
        }
        let mut told = Vec::new();
        for (index, error) in errors.iter().enumerate() {
            let is_traced = self.trace && matches!(error.kind(), ErrorKind::Syntax(_));
            if !self.json {
                told.push(if index < MOST_DRAWN {
                    error.render(&input.path, &input.text)
                } else {
                    format!("error: {}: {error}", input.path)
                });
            } else if !is_traced {
                writeln!(out, "{}", error_json(error))?;
            }
        }
        if !told.is_empty() {
            out.flush()?;
            tell(&told.join("\n"));
        }
        if errors.is_empty() { Ok(()) } else { Err(Failure::Reported) }
    }

    fn write_event(&self, event: &Event, text: &str, locator: &mut Locator, out: &mut dyn Write) -> io::Result<()> {
        if !self.json {
            return write_event_text(event, text, out);
        }
        let json = match event {
            Event::Shift { terminal, span, .. } => {
                json!({ "event": "shift", "terminal": terminal, "span": [span.start, span.end] })
            }
            Event::Reduce { production, .. } => json!({ "event": "reduce", "production": production }),
            Event::Transform { edits, .. } if self.progress_only => json!({ "event": "transform", "edits": edits }),
            Event::Transform { edits, conserved, .. } => {
                let conserved: Map<_, _> =
                    conserved.iter().map(|(production, value)| (production.clone(), json!(value))).collect();
                json!({ "event": "transform", "conserved": conserved, "edits": edits })
            }
            Event::ScopeEnd { edits, .. } => json!({ "event": "scope-end", "edits": edits }),
            Event::SyntaxError { error, span, .. } => {
                let mut json = syntax_json(error);
                add_location(&mut json, Some(locator.locate(*span)));
                json
            }
            Event::Pop { length, .. } => json!({ "event": "pop", "symbols": length }),
            Event::Discard { span, .. } => json!({ "event": "discard", "span": [span.start, span.end] }),
            Event::Insert { terminal, span, .. } => {
                json!({ "event": "insert", "terminal": terminal, "span": [span.start, span.end] })
            }
            Event::Accept => json!({ "event": "accept" }),
            _ => return Ok(()),
        };
        writeln!(out, "{json}")
    }
}

fn unused_deltas(count: usize, reductions: usize) -> String {
    let unused = match count - reductions {
        1 => format!("delta {count} was"),
        _ => format!("deltas {} to {count} were", reductions + 1),
    };
    let made = match reductions {
        0 => "no transformative reduction".into(),
        1 => "only 1 transformative reduction".into(),
        _ => format!("only {reductions} transformative reductions"),
    };
    format!("{unused} left unused, as the parse made {made}")
}

fn write_event_text(event: &Event, text: &str, out: &mut dyn Write) -> io::Result<()> {
    let indented =
        |out: &mut dyn Write, lines: &[String]| lines.iter().try_for_each(|line| writeln!(out, "    {line}"));
    match event {
        Event::Shift { terminal, .. } if terminal.starts_with('"') => writeln!(out, "shift {terminal}"),
        Event::Shift { terminal, span, .. } => writeln!(out, "shift {terminal} {:?}", &text[span.range()]),
        Event::Reduce { production, .. } => writeln!(out, "reduce {production}"),
        Event::Transform { edits, conserved, .. } => {
            writeln!(out, "transform")?;
            indented(out, edits)?;
            conserved.iter().try_for_each(|(production, value)| writeln!(out, "    conserved {value}: {production}"))
        }
        Event::ScopeEnd { edits, .. } => writeln!(out, "end of scope").and_then(|()| indented(out, edits)),
        Event::SyntaxError { .. } => writeln!(out, "syntax error"),
        Event::Pop { length, .. } => writeln!(out, "pop {length}"),
        Event::Discard { span, .. } => writeln!(out, "discard {:?}", &text[span.range()]),
        Event::Insert { terminal, .. } => writeln!(out, "insert {terminal}"),
        Event::Accept => writeln!(out, "accept"),
        _ => Ok(()),
    }
}

fn syntax_json(error: &SyntaxError) -> Value {
    let names = |open: bool| -> Vec<_> {
        error
            .expected()
            .iter()
            .filter(|expected| matches!(expected, Expected::Open(_)) == open)
            .map(Expected::to_string)
            .collect()
    };
    let mut json = json!({ "event": "error", "kind": "syntax", "expected": names(false), "open": names(true), "message": error.to_string() });
    let mend = |mend: &Mend| match mend {
        Mend::Insert(terminal, at) => json!({ "insert": terminal.to_string(), "at": at }),
        Mend::Delete(span) => json!({ "delete": [span.start, span.end] }),
        _ => Value::Null,
    };
    if !error.repairs().is_empty() {
        json["repairs"] =
            error.repairs().iter().map(|repair| repair.mends().iter().map(mend).collect::<Value>()).collect();
    }
    json
}

fn error_json(error: &Error) -> Value {
    let mut json = json!({ "event": "error" });
    extend(
        &mut json,
        match error.kind() {
            ErrorKind::Syntax(syntax) => syntax_json(syntax),
            ErrorKind::Refused(refusal) => reason_json(refusal.reason()),
            ErrorKind::Limit(exceeded) => reason_json(&(*exceeded).into()),
            other => json!({ "kind": error.code(), "message": other.to_string() }),
        },
    );
    add_location(&mut json, Some(error.location()));
    json
}

/// Written by hand because a nested `Value` would be printed and dropped recursively.
fn write_tree_json(tree: &Tree, out: &mut dyn Write) -> io::Result<()> {
    let dropped: Vec<_> =
        tree.dropped().map(|(span, text)| json!({ "span": [span.start, span.end], "text": text })).collect();
    let mut dropped = (!dropped.is_empty()).then(|| Value::from(dropped));
    let mut follows_sibling = false;
    for visit in tree.root().walk() {
        match visit {
            Visit::Enter(node) => {
                let (comma, symbol, span) =
                    (if follows_sibling { "," } else { "" }, json!(node.symbol().to_string()), node.span());
                write!(out, "{comma}{{\"symbol\":{symbol},\"span\":[{},{}],", span.start, span.end)?;
                if node.is_inserted() {
                    write!(out, "\"inserted\":true,")?;
                }
                if let Some(dropped) = dropped.take() {
                    write!(out, "\"dropped\":{dropped},")?;
                }
                match node.text() {
                    Some(text) => write!(out, "\"text\":{}", json!(text))?,
                    None => write!(out, "\"children\":[")?,
                }
            }
            Visit::Leave(node) => write!(out, "{}}}", if node.text().is_none() { "]" } else { "" })?,
        }
        follows_sibling = matches!(visit, Visit::Leave(_));
    }
    writeln!(out)
}
