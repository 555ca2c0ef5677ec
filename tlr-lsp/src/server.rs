//! The life of a server, and which message gets which answer.

use crate::document::Document;
use crate::grammar_files::GrammarFiles;
use crate::highlight::{TOKEN_TYPES, semantic_tokens};
use crate::language::{Language, Suggestion};
use crate::navigation::{folding_ranges, selection_range};
use crate::position::{Encoding, Position, Text};
use crate::problems::{Problem, Severity};
use crate::question::{Answer, Parsed, Question};
use crate::transport::{self, Incoming};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{self, BufReader, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use std::sync::mpsc;
use tlr_runtime::{CompletionKind, Limits, Span};

/// A language server. It speaks version 3.17 of the Language Server Protocol.
pub struct Server<'f> {
    name: String,
    language: Box<dyn Language + 'f>,
    stage: Stage,
    encoding: Encoding,
    documents: BTreeMap<String, Document>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Uninitialized,
    Running,
    ShutDown,
}

type Reply = Result<Value, (ErrorCode, String)>;

fn invalid(what: &str) -> (ErrorCode, String) {
    (ErrorCode::InvalidParams, format!("the request lacks {what}"))
}

/// Gives the message of a panic in the user's code. The parser that it happened in is gone by then.
fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("the parser panicked: {}", message.unwrap_or("it gave no message"))
    })
}

impl Server<'static> {
    /// One for grammars and deltas in TLR's own notation, which are checked within `limits`.
    pub fn for_grammars(limits: Limits) -> Self {
        Self::of("tlr", Box::new(GrammarFiles::new(limits)))
    }
}

impl<'f> Server<'f> {
    /// A server for the language called `name`. For each question, `answer` must make a new parser and
    /// [hand it over](Question::answer).
    pub fn new(name: &str, answer: impl Fn(Question) -> Answer + 'f) -> Self {
        Self::of(name, Box::new(Parsed(answer)))
    }

    fn of(name: &str, language: Box<dyn Language + 'f>) -> Self {
        let documents = BTreeMap::new();
        Self { name: name.into(), language, stage: Stage::Uninitialized, encoding: Encoding::default(), documents }
    }

    /// Serves on standard input and output until the editor leaves. Nothing else may write to that output.
    ///
    /// The status is a success if the editor asked for a shutdown first.
    pub fn run(self) -> ExitCode {
        self.run_on(io::stdin(), io::stdout())
    }

    /// The same on any pair of streams.
    pub fn run_on(mut self, input: impl Read + Send + 'static, mut output: impl Write) -> ExitCode {
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            let mut input = BufReader::new(input);
            while transport::read(&mut input).is_some_and(|incoming| sender.send(incoming).is_ok()) {}
        });
        match self.serve(&messages, &mut output) {
            Ok(()) if self.stage == Stage::ShutDown => ExitCode::SUCCESS,
            _ => ExitCode::FAILURE,
        }
    }

    fn serve(&mut self, messages: &mpsc::Receiver<Incoming>, output: &mut impl Write) -> io::Result<()> {
        loop {
            // Edits that are waiting would outdate the diagnostics at once.
            let incoming = match messages.try_recv() {
                Ok(incoming) => incoming,
                Err(_) => {
                    self.publish_diagnostics(output)?;
                    let Ok(incoming) = messages.recv() else { return Ok(()) };
                    incoming
                }
            };
            match incoming {
                Incoming::Malformed { id, code, why } => transport::write_error(output, &id, code, &why)?,
                Incoming::Message(Message::Request(request)) => {
                    let response = match self.reply(&request) {
                        Ok(result) => Response { id: request.id, response_result: Ok(result) },
                        Err((code, why)) => Response::new_err(request.id, code as i32, why),
                    };
                    Message::from(response).write(output)?;
                }
                Incoming::Message(Message::Notification(it)) if it.method == "exit" => return Ok(()),
                Incoming::Message(Message::Notification(it)) if self.stage == Stage::Running => {
                    if let Some(last_word) = self.take_notice(&it) {
                        Message::from(last_word).write(output)?;
                    }
                }
                Incoming::Message(_) => {}
            }
        }
    }

    /// The protocol has no answer to a notification that is malformed. Closing a document clears its diagnostics.
    fn take_notice(&mut self, Notification { method, params }: &Notification) -> Option<Notification> {
        let named = &params["textDocument"];
        match method.as_str() {
            "textDocument/didOpen" => {
                let uri = named["uri"].as_str()?;
                let text = Text::new(named["text"].as_str()?.into(), self.encoding);
                self.documents.insert(uri.into(), Document::new(uri, named["version"].clone(), text));
            }
            "textDocument/didChange" => {
                let document = self.documents.get_mut(named["uri"].as_str()?)?;
                document.version = named["version"].clone();
                params["contentChanges"].as_array()?.iter().try_for_each(|change| document.change(change))?;
            }
            // Any document may import that file.
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.documents.values_mut().for_each(Document::outdate);
            }
            "textDocument/didClose" => {
                let closed = self.documents.remove(named["uri"].as_str()?)?;
                return Some(diagnostics(&closed, Vec::new()));
            }
            _ => {}
        }
        None
    }

    fn publish_diagnostics(&mut self, output: &mut impl Write) -> io::Result<()> {
        for document in self.documents.values_mut().filter(|document| document.needs_diagnostics) {
            document.needs_diagnostics = false;
            let problems = guarded(|| self.language.problems(document));
            let problems =
                problems.unwrap_or_else(|why| vec![Problem::new(Severity::Error, "panic", Span::default(), why)]);
            let all = problems.iter().map(|problem| problem.to_json(&self.name, document)).collect();
            Message::from(diagnostics(document, all)).write(output)?;
        }
        Ok(())
    }

    fn reply(&mut self, Request { method, params, .. }: &Request) -> Reply {
        match (self.stage, method.as_str()) {
            (Stage::Uninitialized, "initialize") => Ok(self.initialize(params)),
            (Stage::Uninitialized, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".into())),
            (Stage::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server is shut down".into())),
            (Stage::Running, "initialize") => {
                Err((ErrorCode::InvalidRequest, "the server is initialized already".into()))
            }
            (Stage::Running, "shutdown") => {
                self.stage = Stage::ShutDown;
                self.documents.clear();
                Ok(Value::Null)
            }
            _ => guarded(|| self.reply_about_a_document(method, params))
                .unwrap_or_else(|why| Err((ErrorCode::InternalError, why))),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        let offered = params["capabilities"]["general"]["positionEncodings"].as_array().into_iter().flatten();
        self.encoding = offered.filter_map(Value::as_str).find_map(Encoding::named).unwrap_or_default();
        self.stage = Stage::Running;
        const INCREMENTAL: u8 = 2;
        json!({
            "serverInfo": { "name": self.name },
            "capabilities": {
                "positionEncoding": self.encoding.name(),
                "textDocumentSync": { "openClose": true, "change": INCREMENTAL, "save": true },
                "semanticTokensProvider": { "legend": { "tokenTypes": TOKEN_TYPES, "tokenModifiers": [] }, "full": true },
                "completionProvider": {},
                "foldingRangeProvider": true,
                "selectionRangeProvider": true,
                "hoverProvider": true,
                "declarationProvider": true,
                "definitionProvider": true,
            },
        })
    }

    fn reply_about_a_document(&self, method: &str, params: &Value) -> Reply {
        let named = || params["textDocument"]["uri"].as_str().and_then(|uri| self.documents.get(uri));
        let document = || named().ok_or_else(|| invalid("an open document"));
        let offset = |position: &Value| {
            Ok(document()?.text.offset(Position::from_json(position).ok_or_else(|| invalid("a position"))?))
        };
        let cursor = || offset(&params["position"]);
        let tree = || document().map(|document| self.language.cached_tree(document));
        Ok(match method {
            "textDocument/semanticTokens/full" => json!({ "data": semantic_tokens(tree()?, &document()?.text) }),
            "textDocument/foldingRange" => folding_ranges(tree()?, &document()?.text),
            "textDocument/selectionRange" => {
                let positions = params["positions"].as_array().ok_or_else(|| invalid("positions"))?;
                let range = |position| Ok(selection_range(tree()?, &document()?.text, offset(position)?));
                positions.iter().map(range).collect::<Reply>()?
            }
            "textDocument/definition" | "textDocument/declaration" => {
                self.language.definitions(document()?, cursor()?).into()
            }
            "textDocument/hover" => match self.language.hover(document()?, cursor()?) {
                Some((span, text)) => {
                    json!({ "range": document()?.text.range(span), "contents": { "kind": "plaintext", "value": text } })
                }
                None => Value::Null,
            },
            "textDocument/completion" => {
                let (typed, suggestions) = self.language.suggestions(document()?, cursor()?);
                let range = document()?.text.range(typed);
                let items: Value =
                    suggestions.into_iter().map(|suggestion| completion_item(suggestion, &range)).collect();
                // The items are those that fit what has been typed, so the editor must ask again when that changes.
                json!({ "isIncomplete": typed.start < typed.end, "items": items })
            }
            _ => return Err((ErrorCode::MethodNotFound, format!("this server has no method `{method}`"))),
        })
    }
}

fn diagnostics(document: &Document, all: Vec<Value>) -> Notification {
    let mut params = json!({ "uri": document.uri });
    params["diagnostics"] = all.into();
    if document.version.is_i64() {
        params["version"] = document.version.clone();
    }
    Notification { method: "textDocument/publishDiagnostics".into(), params }
}

fn completion_item(Suggestion { text, kind, detail }: Suggestion, range: &Value) -> Value {
    const FUNCTION: u8 = 3;
    const VARIABLE: u8 = 6;
    const KEYWORD: u8 = 14;
    let kind = match kind {
        CompletionKind::Name => VARIABLE,
        CompletionKind::Form => FUNCTION,
        _ => KEYWORD,
    };
    let mut item = json!({ "label": text, "kind": kind, "textEdit": { "range": range, "newText": text } });
    if let Some(detail) = detail {
        item["detail"] = detail.into();
    }
    item
}

impl std::fmt::Debug for Server<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Server").field("name", &self.name).finish_non_exhaustive()
    }
}
