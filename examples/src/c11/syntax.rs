//! The grammar of C11, after Annex A of ISO/IEC 9899:2011.

use super::ast::{Node, TranslationUnit};
use tlr_macros::tlr_grammar;

/// The parser's context: the tree being built.
#[derive(Debug, Default)]
pub struct Builder<'i> {
    pub(super) unit: TranslationUnit<'i>,
    /// Typedef names that were shadowed, and where. A parameter list takes its own from here, so
    /// that a function's body can shadow them again.
    pub(super) shadowed: Vec<(&'i str, usize)>,
}

impl<'i> Builder<'i> {
    fn add<N: Node<'i>>(&mut self, node: N) -> N::Id {
        node.add_to(&mut self.unit)
    }
}

#[tlr_grammar(
    start = TranslationUnit,
    context = Builder<'i>,
    open(TypedefName: &str),
    // Line markers and `#pragma` outlive the preprocessor.
    skip = r"([ \t\n\r\x0b\x0c]|\\\r?\n)+|#[^\n]*|//[^\n]*|/\*([^*]|\*+[^*/])*\*+/",
)]
pub(super) mod grammar {
    use super::Builder;
    use crate::c11::ast::{
        Attribute, Contents, Declaration, DeclarationId, Declarator, Declared, Derivation, Designator, Enumerator,
        Expression, ExpressionId, External, Initializer, Initializers, InitializersId, Measure, Operand, Operator,
        Parameters, ParametersId, Specifier, Statement, StatementId, Tagged, TypeId, Typed,
    };
    use tlr_runtime::Span;

    type Specifiers<'i> = Vec<Specifier<'i>>;

    // Tokens. Words that the grammar treats alike are one token, and the tree keeps the spelling.

    #[token(StorageClass = "typedef|extern|auto|register|_Thread_local|__thread")]
    #[token(FunctionSpecifier = "inline|__inline(__)?|_Noreturn")]
    #[token(Qualifier = "const|volatile|restrict|__(const|volatile|restrict)(__)?|_Atomic|__seg_[fg]s")]
    #[token(BasicType = "char|short|int|long|float|double|signed|unsigned|_Complex|_Imaginary|__(signed|complex)(__)?\
        |__int128|_Float(16|32|64|128)x?|__float(80|128)|_Decimal(32|64|128)")]
    #[token(LoneType = "void|_Bool|__builtin_(ms_|sysv_)?va_list|__u?int128_t|__auto_type")]
    #[token(StructOrUnion = "struct|union")]
    #[token(Part = "__(real|imag)(__)?")]
    #[token(Typeof = "__typeof(__)?")]
    #[token(Constant = r"(0[xX][0-9a-fA-F]+|0[bB][01]+|[1-9][0-9]*|0[0-7]*)([uU](l|L|ll|LL)?|(l|L|ll|LL)[uU]?)?[ij]?")]
    #[token(
        Floating = r"(([0-9]*\.[0-9]+|[0-9]+\.)([eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+|0[xX]([0-9a-fA-F]*\.[0-9a-fA-F]+|[0-9a-fA-F]+\.?)[pP][-+]?[0-9]+)[ij]?([flqwFLQW]|[fF](16|32|64|128)x?|[dD][fdlFDL])?[ij]?"
    )]
    #[token(Character = r"[LuU]?'([^'\\\n]|\\(.|\n))+'")]
    #[token(String = r#"(u8|[LuU])?"([^"\\\n]|\\(.|\n))*""#)]
    #[token(Step = r"\+\+|--")]
    #[token(Negation = "[!~]")]
    #[token(Sign = "[-+]")]
    #[token(Ampersand = "&")]
    #[token(AndAnd = "&&")]
    #[token(Bar = r"\|")]
    #[token(OrOr = r"\|\|")]
    #[token(Caret = r"\^")]
    #[token(Division = "[/%]")]
    #[token(Shift = "<<|>>")]
    #[token(Relation = "[<>]=?")]
    #[token(Equality = "[=!]=")]
    #[token(CompoundAssignment = "([-+*/%&|^]|<<|>>)=")]
    fn spelling(text: &str) -> &str {
        text
    }

    #[token(Measure = "sizeof|_Alignof|__alignof(__)?")]
    fn measure_keyword(text: &str) -> Measure {
        if text == "sizeof" { Measure::Size } else { Measure::Alignment }
    }

    // `_Atomic` before a parenthesis is always a type specifier (6.7.2.4p4).
    #[token(AtomicOpen = r"_Atomic[ \t\r\n]*\(")]
    #[token(AttributeKeyword = "__attribute(__)?")]
    #[token(Asm = "__asm(__)?")]
    fn keyword() {}

    // Of two tokens that match the same text the earlier wins, so this one is last.
    #[token(
        Identifier = r"([A-Za-z_$[^\x00-\x7f]]|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8})([A-Za-z0-9_$[^\x00-\x7f]]|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8})*"
    )]
    fn identifier(text: &str) -> &str {
        text
    }

    // Tags, members and labels have name spaces of their own, and a declarator may shadow.
    #[rule(Name -> Identifier | TypedefName)]
    #[rule(AttributeName -> Name | Qualifier)]
    fn name(text: &str) -> &str {
        text
    }

    #[rule(OpenBrace -> "{" | "<%")]
    #[rule(CloseBrace -> "}" | "%>")]
    #[rule(OpenBracket -> "[" | "<:")]
    #[rule(CloseBracket -> "]" | ":>")]
    fn digraph() {}

    // External definitions (6.9).

    #[rule(TranslationUnit -> External*)]
    fn translation_unit(externals: Vec<External>) -> Vec<External> {
        externals
    }

    #[rule(External -> Declaration)]
    fn external_declaration(declaration: DeclarationId) -> External {
        External::Declaration(declaration)
    }

    #[rule(External -> FunctionDefinition | "__extension__" External)]
    fn external(external: External) -> External {
        external
    }

    #[rule(External -> Asm "(" Strings ")" ";")]
    fn external_assembly(text: ExpressionId) -> External {
        External::Assembly(text)
    }

    #[rule(External -> ";")]
    fn empty_external() -> External {
        External::Empty
    }

    // An attribute after the declarator belongs to it, and does not begin a parameter's declaration.
    #[rule(FunctionHead -> FirstDeclarator %shift, transform)]
    fn function_head(head: Declaration<'_>) -> Declaration<'_> {
        head
    }

    #[rule(FunctionDefinition -> FunctionHead Declaration* Compound)]
    fn function<'i>(
        #[context] tree: &mut Builder<'i>,
        head: Declaration<'i>,
        parameters: Vec<DeclarationId>,
        body: StatementId,
    ) -> External {
        tree.shadowed.clear();
        External::Function { head: tree.add(head), parameters, body }
    }

    // Declarations (6.7). The specifiers travel with each declarator, so its machine can see them.

    #[rule(FirstDeclarator -> Specifiers<Modifier> Declarator, transform)]
    fn first_declarator<'i>(specifiers: Specifiers<'i>, declarator: Declarator<'i>) -> Declaration<'i> {
        Declaration { specifiers, declarators: vec![Declared { declarator, ..Declared::default() }] }
    }

    #[rule(NextDeclarator -> Declarators "," Attributes* Declarator, transform)]
    fn next_declarator<'i>(
        mut declaration: Declaration<'i>,
        suffixes: Specifiers<'i>,
        declarator: Declarator<'i>,
    ) -> Declaration<'i> {
        declaration.declarators.push(Declared { declarator, suffixes, ..Declared::default() });
        declaration
    }

    #[rule(Suffixed -> FirstDeclarator Suffix | NextDeclarator Suffix | Suffixed Suffix)]
    fn suffixed<'i>(mut declaration: Declaration<'i>, suffix: Specifier<'i>) -> Declaration<'i> {
        if let Some(last) = declaration.declarators.last_mut() {
            last.suffixes.push(suffix);
        }
        declaration
    }

    #[rule(Declarators -> (FirstDeclarator | NextDeclarator | Suffixed) ("=" Initializer)?)]
    fn initialized(mut declaration: Declaration<'_>, initializer: Option<Initializer>) -> Declaration<'_> {
        if let Some(last) = declaration.declarators.last_mut() {
            last.initializer = initializer;
        }
        declaration
    }

    #[rule(Declaration -> Declarators ";")]
    fn declaration<'i>(#[context] tree: &mut Builder<'i>, declaration: Declaration<'i>) -> DeclarationId {
        tree.add(declaration)
    }

    #[rule(Declaration -> Specifiers<Modifier> ";")]
    fn bare_declaration<'i>(#[context] tree: &mut Builder<'i>, specifiers: Specifiers<'i>) -> DeclarationId {
        tree.add(Declaration { specifiers, declarators: Vec::new() })
    }

    #[rule(StaticAssertion -> "_Static_assert" "(" Conditional "," Strings ")" ";")]
    fn static_assertion(
        #[context] tree: &mut Builder,
        condition: ExpressionId,
        message: ExpressionId,
    ) -> DeclarationId {
        tree.add(Declaration {
            specifiers: vec![Specifier::StaticAssertion { condition, message }],
            declarators: Vec::new(),
        })
    }

    #[rule(Declaration -> StaticAssertion)]
    #[rule(Member -> StaticAssertion | "__extension__" Member)]
    #[rule(BlockDeclaration -> Declaration | "__extension__" BlockDeclaration)]
    fn same_declaration(declaration: DeclarationId) -> DeclarationId {
        declaration
    }

    // A typedef name is a type specifier only where there is no other (6.7.2p2), so in `int T` it
    // is what is declared. The grammar counts: one lone type, or any number of basic ones.

    #[rule(Specifiers<M> -> OneType<M> | BasicTypes<M>)]
    fn specifiers(specifiers: Specifiers<'_>) -> Specifiers<'_> {
        specifiers
    }

    #[rule(OneType<M> -> Type)]
    #[rule(BasicTypes<M> -> Basic)]
    #[rule(Modifiers<M> -> M)]
    fn first_specifier(specifier: Specifier<'_>) -> Specifiers<'_> {
        vec![specifier]
    }

    #[rule(OneType<M> -> Modifiers<M> Type | OneType<M> M)]
    #[rule(BasicTypes<M> -> Modifiers<M> Basic | BasicTypes<M> Basic | BasicTypes<M> M)]
    #[rule(Modifiers<M> -> Modifiers<M> M)]
    fn next_specifier<'i>(mut specifiers: Specifiers<'i>, specifier: Specifier<'i>) -> Specifiers<'i> {
        specifiers.push(specifier);
        specifiers
    }

    #[rule(Basic -> BasicType)]
    #[rule(Type -> LoneType)]
    #[rule(Modifier -> StorageClass | FunctionSpecifier)]
    #[rule(Qualification -> Qualifier)]
    fn keyword_specifier(keyword: &str) -> Specifier<'_> {
        Specifier::Keyword(keyword)
    }

    #[rule(Modifier -> "static")]
    #[rule(ArrayQualification -> "static")]
    fn static_specifier<'i>() -> Specifier<'i> {
        Specifier::Keyword("static")
    }

    #[rule(Modifier -> TypeModifier)]
    #[rule(TypeModifier -> Qualification)]
    #[rule(ArrayQualification -> Qualification)]
    #[rule(Qualification -> Attributes)]
    #[rule(Suffix -> Attributes)]
    fn same_specifier(specifier: Specifier<'_>) -> Specifier<'_> {
        specifier
    }

    #[rule(Type -> TypedefName)]
    fn typedef_name(name: &str) -> Specifier<'_> {
        Specifier::TypedefName(name)
    }

    #[rule(Type -> AtomicOpen TypeName ")")]
    fn atomic<'i>(of: TypeId) -> Specifier<'i> {
        Specifier::Atomic(of)
    }

    #[rule(Type -> Typeof "(" Operand<Expression> ")")]
    fn type_of(keyword: &str, operand: Operand) -> Specifier<'_> {
        Specifier::Applied(keyword, operand)
    }

    #[rule(TypeModifier -> "_Alignas" "(" Operand<Conditional> ")")]
    fn alignment<'i>(operand: Operand) -> Specifier<'i> {
        Specifier::Applied("_Alignas", operand)
    }

    #[rule(Operand<E> -> TypeName)]
    fn type_operand(id: TypeId) -> Operand {
        Operand::Type(id)
    }

    #[rule(Operand<E> -> E)]
    fn expression_operand(id: ExpressionId) -> Operand {
        Operand::Expression(id)
    }

    #[rule(Suffix -> Asm "(" Strings ")")]
    fn assembler_name<'i>(name: ExpressionId) -> Specifier<'i> {
        Specifier::AssemblerName(name)
    }

    #[rule(Attributes -> AttributeKeyword "(" "(" Attribute? ++ "," ")" ")")]
    fn attributes(attributes: Vec<Option<Attribute<'_>>>) -> Specifier<'_> {
        Specifier::Attributes(attributes.into_iter().flatten().collect())
    }

    #[rule(Attribute -> AttributeName ("(" (Assignment | TypeAsName) ** "," ")")?)]
    fn attribute(name: &str, arguments: Option<Vec<ExpressionId>>) -> Attribute<'_> {
        Attribute { name, arguments: arguments.unwrap_or_default() }
    }

    // Structures, unions and enumerations (6.7.2.1, 6.7.2.2).

    #[rule(Type -> StructOrUnion Attributes* Name)]
    #[rule(Type -> Enum Attributes* Name)]
    fn tag<'i>(
        #[context] tree: &mut Builder<'i>,
        keyword: &'i str,
        attributes: Specifiers<'i>,
        tag: &'i str,
    ) -> Specifier<'i> {
        Specifier::Tagged(tree.add(Tagged { keyword, attributes, tag: Some(tag), contents: Contents::Absent }))
    }

    #[rule(Type -> StructOrUnion Attributes* Tag<Members> | Enum Attributes* Tag<Enumerators>)]
    fn tagged<'i>(
        #[context] tree: &mut Builder<'i>,
        keyword: &'i str,
        attributes: Specifiers<'i>,
        (tag, contents): (Option<&'i str>, Contents<'i>),
    ) -> Specifier<'i> {
        Specifier::Tagged(tree.add(Tagged { keyword, attributes, tag, contents }))
    }

    #[rule(Tag<C> -> Name C)]
    fn named<'i>(tag: &'i str, contents: Contents<'i>) -> (Option<&'i str>, Contents<'i>) {
        (Some(tag), contents)
    }

    #[rule(Tag<C> -> C)]
    fn anonymous(contents: Contents<'_>) -> (Option<&str>, Contents<'_>) {
        (None, contents)
    }

    #[rule(Enum -> "enum")]
    fn enum_keyword<'i>() -> &'i str {
        "enum"
    }

    #[rule(Members -> OpenBrace Member* CloseBrace)]
    fn members<'i>(members: Vec<DeclarationId>) -> Contents<'i> {
        Contents::Members(members)
    }

    #[rule(Member -> Specifiers<TypeModifier> MemberDeclarator ** "," ";")]
    fn member<'i>(
        #[context] tree: &mut Builder<'i>,
        specifiers: Specifiers<'i>,
        declarators: Vec<Declared<'i>>,
    ) -> DeclarationId {
        tree.add(Declaration { specifiers, declarators })
    }

    #[rule(Member -> ";")]
    fn empty_member(#[context] tree: &mut Builder) -> DeclarationId {
        tree.add(Declaration { specifiers: Vec::new(), declarators: Vec::new() })
    }

    #[rule(MemberDeclarator -> Declarator (":" Conditional)? Attributes*)]
    fn member_declarator<'i>(
        declarator: Declarator<'i>,
        bit_width: Option<ExpressionId>,
        suffixes: Specifiers<'i>,
    ) -> Declared<'i> {
        Declared { declarator, suffixes, initializer: None, bit_width }
    }

    #[rule(MemberDeclarator -> ":" Conditional Attributes*)]
    fn padding(width: ExpressionId, suffixes: Specifiers<'_>) -> Declared<'_> {
        Declared { suffixes, bit_width: Some(width), ..Declared::default() }
    }

    #[rule(Enumerators -> OpenBrace Enumerator ++? "," CloseBrace)]
    fn enumerators(enumerators: Vec<Enumerator<'_>>) -> Contents<'_> {
        Contents::Enumerators(enumerators)
    }

    #[rule(Enumerator -> Name Attributes* ("=" Conditional)?, transform)]
    fn enumerator<'i>(name: &'i str, attributes: Specifiers<'i>, value: Option<ExpressionId>) -> Enumerator<'i> {
        Enumerator { name, attributes, value }
    }

    // Declarators (6.7.6). In a parameter, a typedef name just after `(` begins a parameter list
    // (6.7.6.3p11), so `InParentheses` cannot begin with one.

    #[rule(Declarator -> Direct<Name, Nested>)]
    #[rule(Nested -> Declarator)]
    #[rule(ParameterDeclarator -> Direct<Name, InParentheses>)]
    #[rule(InParentheses -> Direct<Identifier, InParentheses>)]
    #[rule(Direct<N, Inner> -> "(" Inner ")")]
    #[rule(Abstract -> DirectAbstract)]
    #[rule(DirectAbstract -> "(" Abstract ")")]
    fn same_declarator(declarator: Declarator<'_>) -> Declarator<'_> {
        declarator
    }

    #[rule(Direct<N, Inner> -> N)]
    fn declared_name(name: &str) -> Declarator<'_> {
        Declarator { name: Some(name), derivations: Vec::new() }
    }

    #[rule(Declarator -> Pointer Declarator)]
    #[rule(Nested -> Attributed Nested)]
    #[rule(ParameterDeclarator -> Pointer ParameterDeclarator)]
    #[rule(InParentheses -> Pointer ParameterDeclarator)]
    #[rule(Abstract -> Pointer Abstract)]
    fn prefixed<'i>(derivation: Derivation<'i>, declarator: Declarator<'i>) -> Declarator<'i> {
        derived(declarator, derivation)
    }

    #[rule(Direct<N, Inner> -> Direct<N, Inner> Derivation | Direct<N, Inner> OldParameters)]
    #[rule(DirectAbstract -> DirectAbstract Derivation)]
    fn derived<'i>(mut declarator: Declarator<'i>, derivation: Derivation<'i>) -> Declarator<'i> {
        // Most declarators have just one, and a vector would begin with room for four.
        declarator.derivations.reserve_exact(usize::from(declarator.derivations.is_empty()));
        declarator.derivations.push(derivation);
        declarator
    }

    #[rule(Abstract -> Pointer)]
    #[rule(DirectAbstract -> Derivation)]
    fn nameless(derivation: Derivation<'_>) -> Declarator<'_> {
        Declarator { name: None, derivations: vec![derivation] }
    }

    #[rule(Pointer -> "*" Qualification*)]
    fn pointer(qualifiers: Specifiers<'_>) -> Derivation<'_> {
        Derivation::Pointer(qualifiers)
    }

    #[rule(Attributed -> Attributes)]
    fn attributed(attributes: Specifier<'_>) -> Derivation<'_> {
        Derivation::Attributes(attributes)
    }

    #[rule(Derivation -> OpenBracket ArrayQualification* Assignment? CloseBracket)]
    fn array(qualifiers: Specifiers<'_>, length: Option<ExpressionId>) -> Derivation<'_> {
        Derivation::Array(qualifiers, length)
    }

    #[rule(Derivation -> OpenBracket ArrayQualification* "*" CloseBracket)]
    fn variable_array(qualifiers: Specifiers<'_>) -> Derivation<'_> {
        Derivation::Array(next_specifier(qualifiers, Specifier::Keyword("*")), None)
    }

    #[rule(Derivation -> Parameters)]
    fn prototype<'i>(parameters: ParametersId) -> Derivation<'i> {
        Derivation::Function(parameters)
    }

    #[rule(OldParameters -> "(" Identifier ++ "," ")")]
    fn old_parameters<'i>(#[context] tree: &mut Builder<'i>, names: Vec<&'i str>) -> Derivation<'i> {
        let list =
            names.into_iter().map(|name| Typed { specifiers: Vec::new(), declarator: declared_name(name) }).collect();
        Derivation::Function(tree.add(Parameters { list, ..Parameters::default() }))
    }

    #[rule(Parameters -> "(" ")")]
    fn no_parameters(#[context] tree: &mut Builder) -> ParametersId {
        tree.add(Parameters::default())
    }

    #[rule(Parameters -> "(" Parameter ++ "," ("," "...")? ")")]
    fn parameters<'i>(
        #[context] tree: &mut Builder<'i>,
        #[span] span: Span,
        list: Vec<Typed<'i>>,
        is_variadic: bool,
    ) -> ParametersId {
        let own = tree.shadowed.partition_point(|&(_, at)| at <= span.start);
        let shadows = tree.shadowed.drain(own..).map(|(name, _)| name).collect();
        tree.add(Parameters { list, is_variadic, shadows })
    }

    #[rule(Parameter -> Specifiers<Modifier> ParameterDeclarator Attributes*, transform)]
    fn parameter<'i>(
        mut specifiers: Specifiers<'i>,
        declarator: Declarator<'i>,
        attributes: Specifiers<'i>,
    ) -> Typed<'i> {
        specifiers.extend(attributes);
        Typed { specifiers, declarator }
    }

    #[rule(Parameter -> Specifiers<Modifier> Abstract?)]
    fn unnamed<'i>(specifiers: Specifiers<'i>, declarator: Option<Declarator<'i>>) -> Typed<'i> {
        Typed { specifiers, declarator: declarator.unwrap_or_default() }
    }

    #[rule(TypeName -> Specifiers<TypeModifier> Abstract?)]
    fn type_name<'i>(
        #[context] tree: &mut Builder<'i>,
        specifiers: Specifiers<'i>,
        declarator: Option<Declarator<'i>>,
    ) -> TypeId {
        tree.add(unnamed(specifiers, declarator))
    }

    // Initializers (6.7.9).

    #[rule(Initializer -> Assignment)]
    fn scalar(value: ExpressionId) -> Initializer {
        Initializer::Expression(value)
    }

    #[rule(Initializer -> Initializers)]
    fn aggregate(list: InitializersId) -> Initializer {
        Initializer::List(list)
    }

    #[rule(Initializers -> OpenBrace ((Designator+ "=")? Initializer) **? "," CloseBrace)]
    fn initializers<'i>(
        #[context] tree: &mut Builder<'i>,
        items: Vec<(Option<Vec<Designator<'i>>>, Initializer)>,
    ) -> InitializersId {
        tree.add(Initializers(
            items.into_iter().map(|(designators, value)| (designators.unwrap_or_default(), value)).collect(),
        ))
    }

    #[rule(Designator -> "." Name)]
    #[rule(FirstDesignator -> Name)]
    fn member_designator(name: &str) -> Designator<'_> {
        Designator::Member(name)
    }

    #[rule(Designator -> OpenBracket Conditional ("..." Conditional)? CloseBracket)]
    fn index_designator<'i>(first: ExpressionId, last: Option<ExpressionId>) -> Designator<'i> {
        Designator::Index(first, last)
    }

    // Statements (6.8). `Control` and `Substatement` exist because each is a scope (6.8.4p3, 6.8.5p5).

    #[rule(Compound -> OpenBrace BlockItem* CloseBrace)]
    fn compound(#[context] tree: &mut Builder, items: Vec<StatementId>) -> StatementId {
        tree.add(Statement::Compound(items.into()))
    }

    #[rule(BlockItem -> Statement)]
    #[rule(Statement -> Compound | Control | ExpressionStatement)]
    #[rule(Substatement -> Statement)]
    #[rule(ForFirst -> ExpressionStatement)]
    fn same_statement(statement: StatementId) -> StatementId {
        statement
    }

    #[rule(BlockItem -> BlockDeclaration)]
    #[rule(ForFirst -> BlockDeclaration)]
    fn declaration_statement(#[context] tree: &mut Builder, declaration: DeclarationId) -> StatementId {
        tree.add(Statement::Declaration(declaration))
    }

    #[rule(BlockItem -> "__label__" Name ++ "," ";")]
    fn local_labels<'i>(#[context] tree: &mut Builder<'i>, names: Vec<&'i str>) -> StatementId {
        tree.add(Statement::LocalLabels(names.into()))
    }

    #[rule(ExpressionStatement -> Expression? ";")]
    fn expression_statement(#[context] tree: &mut Builder, value: Option<ExpressionId>) -> StatementId {
        tree.add(Statement::Expression(value))
    }

    #[rule(Statement -> Attributes ";")]
    fn attribute_statement<'i>(#[context] tree: &mut Builder<'i>, attributes: Specifier<'i>) -> StatementId {
        tree.add(Statement::Attributes(attributes.into()))
    }

    #[rule(Statement -> Name ":" Statement)]
    fn label<'i>(#[context] tree: &mut Builder<'i>, name: &'i str, statement: StatementId) -> StatementId {
        tree.add(Statement::Label(name, statement))
    }

    #[rule(Statement -> "case" Conditional ("..." Conditional)? ":" Statement)]
    fn case(
        #[context] tree: &mut Builder,
        first: ExpressionId,
        last: Option<ExpressionId>,
        statement: StatementId,
    ) -> StatementId {
        tree.add(Statement::Case(first, last, statement))
    }

    #[rule(Statement -> "default" ":" Statement)]
    fn default(#[context] tree: &mut Builder, statement: StatementId) -> StatementId {
        tree.add(Statement::Default(statement))
    }

    #[rule(Control -> "if" "(" Expression ")" Substatement %shift)]
    fn if_then(#[context] tree: &mut Builder, condition: ExpressionId, then: StatementId) -> StatementId {
        tree.add(Statement::If(condition, then, None))
    }

    #[rule(Control -> "if" "(" Expression ")" Substatement "else" Substatement)]
    fn if_else(
        #[context] tree: &mut Builder,
        condition: ExpressionId,
        then: StatementId,
        otherwise: StatementId,
    ) -> StatementId {
        tree.add(Statement::If(condition, then, Some(otherwise)))
    }

    #[rule(Control -> "switch" "(" Expression ")" Substatement)]
    fn switch(#[context] tree: &mut Builder, value: ExpressionId, body: StatementId) -> StatementId {
        tree.add(Statement::Switch(value, body))
    }

    #[rule(Control -> "while" "(" Expression ")" Substatement)]
    fn while_loop(#[context] tree: &mut Builder, condition: ExpressionId, body: StatementId) -> StatementId {
        tree.add(Statement::While(condition, body))
    }

    #[rule(Control -> "do" Substatement "while" "(" Expression ")" ";")]
    fn do_loop(#[context] tree: &mut Builder, body: StatementId, condition: ExpressionId) -> StatementId {
        tree.add(Statement::Do(body, condition))
    }

    #[rule(Control -> "for" "(" ForFirst Expression? ";" Expression? ")" Substatement)]
    fn for_loop(
        #[context] tree: &mut Builder,
        first: StatementId,
        condition: Option<ExpressionId>,
        step: Option<ExpressionId>,
        body: StatementId,
    ) -> StatementId {
        tree.add(Statement::For { first, condition, step, body })
    }

    #[rule(Statement -> "goto" Name ";")]
    fn goto<'i>(#[context] tree: &mut Builder<'i>, label: &'i str) -> StatementId {
        tree.add(Statement::Goto(label))
    }

    #[rule(Statement -> "goto" "*" Expression ";")]
    fn computed_goto(#[context] tree: &mut Builder, target: ExpressionId) -> StatementId {
        tree.add(Statement::ComputedGoto(target))
    }

    #[rule(Statement -> "continue" ";")]
    fn continue_loop(#[context] tree: &mut Builder) -> StatementId {
        tree.add(Statement::Continue)
    }

    #[rule(Statement -> "break" ";")]
    fn break_out(#[context] tree: &mut Builder) -> StatementId {
        tree.add(Statement::Break)
    }

    #[rule(Statement -> "return" Expression? ";")]
    fn return_value(#[context] tree: &mut Builder, value: Option<ExpressionId>) -> StatementId {
        tree.add(Statement::Return(value))
    }

    #[rule(Statement -> Asm AsmQualifier* "(" Strings (":" AsmOperand ** ",")* ")" ";")]
    fn assembly(
        #[context] tree: &mut Builder,
        _: usize,
        template: ExpressionId,
        sections: Vec<Vec<ExpressionId>>,
    ) -> StatementId {
        tree.add(Statement::Assembly([vec![template]].into_iter().chain(sections).collect()))
    }

    #[rule(AsmQualifier -> (Qualifier | FunctionSpecifier))]
    fn asm_qualifier(_: &str) {}

    #[rule(AsmQualifier -> "goto")]
    fn asm_goto() {}

    #[rule(AsmOperand -> Strings "(" Expression ")")]
    fn asm_operand(#[context] tree: &mut Builder, constraint: ExpressionId, value: ExpressionId) -> ExpressionId {
        call(tree, constraint, vec![value])
    }

    #[rule(AsmOperand -> OpenBracket Name CloseBracket Strings "(" Expression ")")]
    fn named_asm_operand<'i>(
        #[context] tree: &mut Builder<'i>,
        name: &'i str,
        constraint: ExpressionId,
        value: ExpressionId,
    ) -> ExpressionId {
        let name = variable(tree, name);
        call(tree, constraint, vec![value, name])
    }

    // Expressions (6.5).

    #[rule(Expression -> Assignment)]
    #[rule(Assignment -> Conditional)]
    #[rule(Conditional -> Binary)]
    #[rule(Binary -> Cast)]
    #[rule(Cast -> Unary)]
    #[rule(Unary -> Postfix | "__extension__" Cast)]
    #[rule(Postfix -> Strings | "(" Expression ")")]
    #[rule(AsmOperand -> Strings)]
    fn same_expression(value: ExpressionId) -> ExpressionId {
        value
    }

    #[rule(Postfix -> Identifier)]
    #[rule(TypeAsName -> TypedefName)]
    #[rule(AsmOperand -> Name)]
    fn variable<'i>(#[context] tree: &mut Builder<'i>, name: &'i str) -> ExpressionId {
        tree.add(Expression::Name(name))
    }

    #[rule(Postfix -> Constant | Floating | Character)]
    fn constant<'i>(#[context] tree: &mut Builder<'i>, text: &'i str) -> ExpressionId {
        tree.add(Expression::Constant(text))
    }

    #[rule(Strings -> String+)]
    fn strings<'i>(#[context] tree: &mut Builder<'i>, parts: Vec<&'i str>) -> ExpressionId {
        tree.add(Expression::Strings(parts.into()))
    }

    #[rule(Postfix -> "_Generic" "(" Assignment "," (Association ":" Assignment) ++ "," ")")]
    fn generic(
        #[context] tree: &mut Builder,
        on: ExpressionId,
        choices: Vec<(Option<TypeId>, ExpressionId)>,
    ) -> ExpressionId {
        tree.add(Expression::Generic(on, choices.into()))
    }

    #[rule(Association -> TypeName)]
    fn association(id: TypeId) -> Option<TypeId> {
        Some(id)
    }

    #[rule(Association -> "default")]
    fn default_association() -> Option<TypeId> {
        None
    }

    #[rule(Postfix -> "(" Compound ")")]
    fn statements(#[context] tree: &mut Builder, block: StatementId) -> ExpressionId {
        tree.add(Expression::Statements(block))
    }

    #[rule(Postfix -> "__builtin_va_arg" "(" Assignment "," TypeName ")")]
    fn va_arg(#[context] tree: &mut Builder, list: ExpressionId, of: TypeId) -> ExpressionId {
        tree.add(Expression::VaArg(list, of))
    }

    #[rule(Postfix -> "__builtin_offsetof" "(" TypeName "," FirstDesignator Designator* ")")]
    fn offset_of<'i>(
        #[context] tree: &mut Builder<'i>,
        of: TypeId,
        first: Designator<'i>,
        rest: Vec<Designator<'i>>,
    ) -> ExpressionId {
        tree.add(Expression::OffsetOf(of, [first].into_iter().chain(rest).collect()))
    }

    #[rule(Postfix -> "__builtin_types_compatible_p" "(" TypeName "," TypeName ")")]
    fn types_compatible(#[context] tree: &mut Builder, first: TypeId, second: TypeId) -> ExpressionId {
        tree.add(Expression::TypesCompatible(first, second))
    }

    #[rule(Postfix -> Postfix OpenBracket Expression CloseBracket)]
    fn index(#[context] tree: &mut Builder, array: ExpressionId, index: ExpressionId) -> ExpressionId {
        tree.add(Expression::Index(array, index))
    }

    #[rule(Postfix -> Postfix "(" Assignment ** "," ")")]
    fn call(#[context] tree: &mut Builder, function: ExpressionId, arguments: Vec<ExpressionId>) -> ExpressionId {
        tree.add(Expression::Call(function, arguments.into()))
    }

    #[rule(Postfix -> Postfix "." Name)]
    fn dot<'i>(#[context] tree: &mut Builder<'i>, of: ExpressionId, name: &'i str) -> ExpressionId {
        tree.add(Expression::Member { of, through_pointer: false, name })
    }

    #[rule(Postfix -> Postfix "->" Name)]
    fn arrow<'i>(#[context] tree: &mut Builder<'i>, of: ExpressionId, name: &'i str) -> ExpressionId {
        tree.add(Expression::Member { of, through_pointer: true, name })
    }

    #[rule(Postfix -> Postfix Step)]
    fn postfix<'i>(#[context] tree: &mut Builder<'i>, operand: ExpressionId, operator: &'i str) -> ExpressionId {
        tree.add(Expression::Postfix(operator, operand))
    }

    #[rule(Postfix -> "(" TypeName ")" Initializers)]
    fn compound_literal(#[context] tree: &mut Builder, of: TypeId, values: InitializersId) -> ExpressionId {
        tree.add(Expression::CompoundLiteral(of, values))
    }

    #[rule(Unary -> Step Unary | Negation Cast | Part Cast | Sign Cast | Ampersand Cast)]
    fn prefix<'i>(#[context] tree: &mut Builder<'i>, operator: &'i str, operand: ExpressionId) -> ExpressionId {
        tree.add(Expression::Prefix(operator, operand))
    }

    #[rule(Unary -> "*" Cast)]
    fn dereference(#[context] tree: &mut Builder, pointer: ExpressionId) -> ExpressionId {
        prefix(tree, "*", pointer)
    }

    #[rule(Unary -> AndAnd Name)]
    fn label_address<'i>(#[context] tree: &mut Builder<'i>, _: &str, label: &'i str) -> ExpressionId {
        tree.add(Expression::LabelAddress(label))
    }

    #[rule(Unary -> Measure Unary)]
    fn measure(#[context] tree: &mut Builder, keyword: Measure, of: ExpressionId) -> ExpressionId {
        tree.add(Expression::Measure(keyword, Operand::Expression(of)))
    }

    #[rule(Unary -> Measure "(" TypeName ")")]
    fn measure_type(#[context] tree: &mut Builder, keyword: Measure, of: TypeId) -> ExpressionId {
        tree.add(Expression::Measure(keyword, Operand::Type(of)))
    }

    #[rule(Cast -> "(" TypeName ")" Cast)]
    fn cast(#[context] tree: &mut Builder, to: TypeId, value: ExpressionId) -> ExpressionId {
        tree.add(Expression::Cast(to, value))
    }

    #[rule(Binary -> Binary OrOr Binary, left = 1)]
    #[rule(Binary -> Binary AndAnd Binary, left = 2)]
    #[rule(Binary -> Binary Bar Binary, left = 3)]
    #[rule(Binary -> Binary Caret Binary, left = 4)]
    #[rule(Binary -> Binary Ampersand Binary, left = 5)]
    #[rule(Binary -> Binary Equality Binary, left = 6)]
    #[rule(Binary -> Binary Relation Binary, left = 7)]
    #[rule(Binary -> Binary Shift Binary, left = 8)]
    #[rule(Binary -> Binary Sign Binary, left = 9)]
    #[rule(Binary -> Binary Division Binary, left = 10)]
    #[rule(Assignment -> Unary CompoundAssignment Assignment)]
    fn binary<'i>(
        #[context] tree: &mut Builder<'i>,
        left: ExpressionId,
        operator: &'i str,
        right: ExpressionId,
    ) -> ExpressionId {
        tree.add(Expression::Binary(Operator::new(operator), left, right))
    }

    #[rule(Binary -> Binary "*" Binary, left = 10)]
    fn product(#[context] tree: &mut Builder, left: ExpressionId, right: ExpressionId) -> ExpressionId {
        binary(tree, left, "*", right)
    }

    #[rule(Conditional -> Binary "?" Expression? ":" Conditional)]
    fn conditional(
        #[context] tree: &mut Builder,
        condition: ExpressionId,
        then: Option<ExpressionId>,
        otherwise: ExpressionId,
    ) -> ExpressionId {
        tree.add(Expression::Conditional(condition, then, otherwise))
    }

    #[rule(Assignment -> Unary "=" Assignment)]
    fn assignment(#[context] tree: &mut Builder, target: ExpressionId, value: ExpressionId) -> ExpressionId {
        binary(tree, target, "=", value)
    }

    #[rule(Expression -> Expression "," Assignment)]
    fn comma(#[context] tree: &mut Builder, first: ExpressionId, second: ExpressionId) -> ExpressionId {
        binary(tree, first, ",", second)
    }
}
