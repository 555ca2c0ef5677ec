//! A program's tree. Every node has a kind and children, so that a template can be copied without
//! knowing the language.

use super::forms::{Change, Declaration};
use super::imports::Libraries;
use super::value::{Scope, Value};
use std::ops::Index;
use std::path::PathBuf;
use std::rc::Rc;
use tlr_runtime::{Location, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeId(usize);

/// Each declaration makes a new one, which is what keeps expansion hygienic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VariableId(usize);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FileId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub file: FileId,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Constant(Value),
    Variable(VariableId),
    /// A variable where it is declared.
    Binder(VariableId),
    List,
    /// Keys and values in turn.
    Record,
    /// Binders, then the body.
    Function,
    Call,
    Index,
    Operator(&'static str),
    Block,
    Let,
    Assign,
    If,
    While,
    Return,
    Break,
    Continue,
    Quote,
    Splice,
    /// Splices each item of a list.
    Spread,
    /// Its child is the form's meaning.
    Declare(Rc<Declaration>),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Kind,
    pub children: Rc<[NodeId]>,
    pub place: Place,
}

/// Why a program cannot be parsed or run.
#[derive(Debug)]
pub struct Fault {
    pub message: String,
    pub place: Option<Place>,
}

impl Fault {
    pub fn at(place: Place, message: impl Into<String>) -> Self {
        Self { message: message.into(), place: Some(place) }
    }
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Self { message, place: None }
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message)
    }
}

pub struct File {
    pub path: PathBuf,
    pub text: Rc<str>,
}

/// The parser's context. A program and its libraries share one.
#[derive(Default)]
pub struct Program {
    nodes: Vec<Node>,
    names: Vec<Rc<str>>,
    files: Vec<File>,
    source_bytes: usize,
    /// The one being parsed.
    pub file: FileId,
    pub libraries: Libraries,
    /// How many forms and categories have been declared.
    pub declarations: usize,
    /// The code of each file, in the order to run it.
    pub modules: Vec<NodeId>,
    /// What parse-time code has defined.
    pub statics: Scope,
    /// What it has printed.
    pub printed: Vec<u8>,
    /// How many steps it has taken.
    pub steps: usize,
    /// The changes of grammar that it has asked for, and the next machine will make.
    pub changes: Vec<Change>,
    /// Groups of binders that have been read and are not yet in scope.
    pub unbound: Vec<Vec<VariableId>>,
    /// How many meanings and `static` statements are open. Inside one, `syntax` waits to be run.
    pub deferring: usize,
}

impl Program {
    pub fn add(&mut self, kind: Kind, children: impl Into<Rc<[NodeId]>>, place: Place) -> NodeId {
        self.nodes.push(Node { kind, children: children.into(), place });
        NodeId(self.nodes.len() - 1)
    }

    pub fn here(&self, span: Span) -> Place {
        Place { file: self.file, span }
    }

    /// A node of the file being parsed.
    pub fn node(&mut self, kind: Kind, children: impl Into<Rc<[NodeId]>>, span: Span) -> NodeId {
        self.add(kind, children, self.here(span))
    }

    pub fn constant(&mut self, value: Value, span: Span) -> NodeId {
        self.node(Kind::Constant(value), [], span)
    }

    /// What a hole holds: a constant's value, or else code.
    pub fn as_value(&self, node: NodeId) -> Value {
        if let Kind::Constant(value) = &self[node].kind { value.clone() } else { Value::Code(node) }
    }

    pub fn variable(&mut self, name: Rc<str>) -> VariableId {
        self.names.push(name);
        VariableId(self.names.len() - 1)
    }

    /// For all parse-time code together, so that parsing always ends.
    pub fn most_steps(&self) -> usize {
        5_000_000 + 100_000 * (self.source_bytes / 1000)
    }

    pub fn open(&mut self, file: File) -> FileId {
        self.source_bytes += file.text.len();
        self.files.push(file);
        FileId(self.files.len() - 1)
    }

    pub fn describe(&self, Place { file, span }: Place) -> String {
        format!("{}: {}", self[file].path.display(), Location::new(&self[file].text, span))
    }
}

impl Index<NodeId> for Program {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

impl Index<VariableId> for Program {
    type Output = Rc<str>;

    fn index(&self, id: VariableId) -> &Rc<str> {
        &self.names[id.0]
    }
}

impl Index<FileId> for Program {
    type Output = File;

    fn index(&self, id: FileId) -> &File {
        &self.files[id.0]
    }
}
