//! The syntax tree of C. Nodes refer to one another by index, so no depth of nesting makes
//! dropping it recurse.

use std::collections::HashSet;
use std::num::NonZeroU32;
use std::ops::Index;

macro_rules! arenas {
    ($($field:ident: $id:ident => $node:ident,)*) => {
        /// A parsed file.
        #[derive(Debug, Default)]
        pub struct TranslationUnit<'i> {
            pub externals: Vec<External>,
            $(pub $field: Vec<$node<'i>>,)*
        }

        $(
            #[doc = concat!("The index of a [`", stringify!($node), "`] in its [`TranslationUnit`].")]
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub struct $id(NonZeroU32);

            impl<'i> Index<$id> for TranslationUnit<'i> {
                type Output = $node<'i>;

                fn index(&self, id: $id) -> &$node<'i> {
                    &self.$field[id.0.get() as usize - 1]
                }
            }

            impl<'i> Node<'i> for $node<'i> {
                type Id = $id;

                fn add_to(self, unit: &mut TranslationUnit<'i>) -> $id {
                    unit.$field.push(self);
                    $id(NonZeroU32::MIN.saturating_add(unit.$field.len() as u32 - 1))
                }
            }
        )*
    };
}

pub(super) trait Node<'i> {
    type Id;

    fn add_to(self, unit: &mut TranslationUnit<'i>) -> Self::Id;
}

arenas! {
    expressions: ExpressionId => Expression,
    statements: StatementId => Statement,
    declarations: DeclarationId => Declaration,
    types: TypeId => Typed,
    tagged: TaggedId => Tagged,
    parameter_lists: ParametersId => Parameters,
    initializer_lists: InitializersId => Initializers,
}

#[derive(Debug)]
pub enum External {
    Declaration(DeclarationId),
    /// With the declarations of an old-style definition's parameters.
    Function {
        head: DeclarationId,
        parameters: Vec<DeclarationId>,
        body: StatementId,
    },
    Assembly(ExpressionId),
    Empty,
}

/// Also a member of a structure. A static assertion is its one specifier.
#[derive(Debug)]
pub struct Declaration<'i> {
    pub specifiers: Vec<Specifier<'i>>,
    pub declarators: Vec<Declared<'i>>,
}

#[derive(Debug, Default)]
pub struct Declared<'i> {
    pub declarator: Declarator<'i>,
    /// Attributes and an assembler name.
    pub suffixes: Vec<Specifier<'i>>,
    pub initializer: Option<Initializer>,
    pub bit_width: Option<ExpressionId>,
}

#[derive(Debug)]
pub enum Specifier<'i> {
    /// A storage class, a qualifier, a function specifier or a basic type, as it is spelled.
    Keyword(&'i str),
    TypedefName(&'i str),
    Tagged(TaggedId),
    Atomic(TypeId),
    /// `_Alignas` or `typeof`
    Applied(&'i str, Operand),
    Attributes(Box<[Attribute<'i>]>),
    AssemblerName(ExpressionId),
    StaticAssertion {
        condition: ExpressionId,
        message: Option<ExpressionId>,
    },
}

#[derive(Debug)]
pub struct Attribute<'i> {
    pub name: &'i str,
    pub arguments: Vec<ExpressionId>,
}

/// A structure, union or enumeration.
#[derive(Debug)]
pub struct Tagged<'i> {
    pub keyword: &'i str,
    pub attributes: Vec<Specifier<'i>>,
    pub tag: Option<&'i str>,
    pub contents: Contents<'i>,
}

#[derive(Debug)]
pub enum Contents<'i> {
    Absent,
    Members(Vec<DeclarationId>),
    Enumerators(Vec<Enumerator<'i>>),
}

#[derive(Debug)]
pub struct Enumerator<'i> {
    pub name: &'i str,
    pub attributes: Vec<Specifier<'i>>,
    pub value: Option<ExpressionId>,
}

#[derive(Debug, Default)]
pub struct Declarator<'i> {
    pub name: Option<&'i str>,
    /// From the name outwards: `*a[3]` is an array of pointers.
    pub derivations: Vec<Derivation<'i>>,
}

#[derive(Debug)]
pub enum Derivation<'i> {
    Pointer(Vec<Specifier<'i>>),
    /// The qualifiers include `static`, and `*` for a variable length.
    Array(Vec<Specifier<'i>>, Option<ExpressionId>),
    Function(ParametersId),
    Attributes(Specifier<'i>),
}

/// A type name or a parameter.
#[derive(Debug)]
pub struct Typed<'i> {
    pub specifiers: Vec<Specifier<'i>>,
    pub declarator: Declarator<'i>,
}

#[derive(Debug, Default)]
pub struct Parameters<'i> {
    /// Old-style parameters have no specifiers.
    pub list: Vec<Typed<'i>>,
    pub is_variadic: bool,
    /// The typedef names that the list declares as something else.
    pub shadows: Vec<&'i str>,
}

#[derive(Clone, Copy, Debug)]
pub enum Initializer {
    Expression(ExpressionId),
    List(InitializersId),
}

#[derive(Debug)]
pub struct Initializers<'i>(pub Vec<(Vec<Designator<'i>>, Initializer)>);

#[derive(Debug)]
pub enum Designator<'i> {
    Member(&'i str),
    /// With the end of a range.
    Index(ExpressionId, Option<ExpressionId>),
}

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Type(TypeId),
    Expression(ExpressionId),
}

/// An operator, as it is spelled. This is a fifth of the size of a `&str`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator([u8; 3]);

impl Operator {
    pub(super) fn new(text: &str) -> Self {
        Self(std::array::from_fn(|at| text.as_bytes().get(at).copied().unwrap_or(b' ')))
    }

    pub fn spelling(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default().trim_end()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Size,
    Alignment,
}

#[derive(Debug)]
pub enum Expression<'i> {
    Name(&'i str),
    Constant(&'i str),
    Strings(Box<[&'i str]>),
    Prefix(&'i str, ExpressionId),
    Postfix(&'i str, ExpressionId),
    /// Assignment and the comma too.
    Binary(Operator, ExpressionId, ExpressionId),
    Conditional(ExpressionId, Option<ExpressionId>, ExpressionId),
    Call(ExpressionId, Box<[ExpressionId]>),
    Index(ExpressionId, ExpressionId),
    Member {
        of: ExpressionId,
        through_pointer: bool,
        name: &'i str,
    },
    Cast(TypeId, ExpressionId),
    CompoundLiteral(TypeId, InitializersId),
    Measure(Measure, Operand),
    Generic(ExpressionId, Box<[(Option<TypeId>, ExpressionId)]>),
    Statements(StatementId),
    LabelAddress(&'i str),
    VaArg(ExpressionId, TypeId),
    OffsetOf(TypeId, Box<[Designator<'i>]>),
    TypesCompatible(TypeId, TypeId),
    ConvertVector(ExpressionId, TypeId),
    HasAttribute(Operand, Box<Attribute<'i>>),
}

#[derive(Clone, Copy, Debug)]
pub enum Label<'i> {
    Name(&'i str),
    /// With the end of a range.
    Case(ExpressionId, Option<ExpressionId>),
    Default,
}

#[derive(Debug)]
pub enum Statement<'i> {
    Declaration(DeclarationId),
    Expression(Option<ExpressionId>),
    Compound(Box<[StatementId]>),
    Label(&'i str, StatementId),
    /// With the end of a range.
    Case(ExpressionId, Option<ExpressionId>, StatementId),
    Default(StatementId),
    If(ExpressionId, StatementId, Option<StatementId>),
    Switch(ExpressionId, StatementId),
    While(ExpressionId, StatementId),
    Do(StatementId, ExpressionId),
    For {
        first: StatementId,
        condition: Option<ExpressionId>,
        step: Option<ExpressionId>,
        body: StatementId,
    },
    Goto(&'i str),
    ComputedGoto(ExpressionId),
    Continue,
    Break,
    Return(Option<ExpressionId>),
    /// The template, then each section's strings, operands and labels.
    Assembly(Box<[Vec<ExpressionId>]>),
    Attributes(Box<Specifier<'i>>),
    Attributed(Box<Specifier<'i>>, StatementId),
    LocalLabels(Box<[&'i str]>),
}

impl Declaration<'_> {
    pub fn is_typedef(&self) -> bool {
        self.specifiers.iter().any(|specifier| matches!(specifier, Specifier::Keyword("typedef")))
    }
}

impl<'i> TranslationUnit<'i> {
    /// The typedef names of file scope, each once, in order.
    pub fn typedef_names(&self) -> Vec<&'i str> {
        let declarations = self.externals.iter().filter_map(|external| match external {
            External::Declaration(id) => Some(&self[*id]).filter(|declaration| declaration.is_typedef()),
            _ => None,
        });
        let names = declarations
            .flat_map(|declaration| &declaration.declarators)
            .filter_map(|declared| declared.declarator.name);
        let mut seen = HashSet::new();
        names.filter(|name| seen.insert(*name)).collect()
    }
}
