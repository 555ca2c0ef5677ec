//! External definitions, declarations and types.

#[tlr_macros::tlr_rules]
pub(super) mod rules {
    use crate::c11::ast::{
        Attribute, Contents, Declaration, DeclarationId, Declarator, Declared, Enumerator, ExpressionId, External,
        Initializer, Operand, Specifier, StatementId, Tagged, TypeId,
    };
    use crate::c11::syntax::{Builder, Specifiers};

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

    #[rule(External -> StandardAttributes ";")]
    fn external_attributes(_: Specifier<'_>) -> External {
        External::Empty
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

    #[rule(StaticAssertion -> "_Static_assert" "(" Conditional ("," Strings)? ")" ";")]
    fn static_assertion(
        #[context] tree: &mut Builder,
        condition: ExpressionId,
        message: Option<ExpressionId>,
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
    pub(crate) fn next_specifier<'i>(mut specifiers: Specifiers<'i>, specifier: Specifier<'i>) -> Specifiers<'i> {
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
    #[rule(Qualification -> AnyAttributes)]
    #[rule(AnyAttributes -> Attributes | StandardAttributes)]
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

    #[rule(StandardAttributes -> StandardList %shift)]
    fn standard_attributes(attributes: Vec<Option<Attribute<'_>>>) -> Specifier<'_> {
        self::attributes(attributes)
    }

    #[rule(StandardList -> (AttributesOpen Scoped? ++ "," CloseBracket CloseBracket))]
    fn standard_list(attributes: Vec<Option<Attribute<'_>>>) -> Vec<Option<Attribute<'_>>> {
        attributes
    }

    #[rule(StandardList -> StandardList (AttributesOpen Scoped? ++ "," CloseBracket CloseBracket))]
    fn longer_list<'i>(
        mut earlier: Vec<Option<Attribute<'i>>>,
        attributes: Vec<Option<Attribute<'i>>>,
    ) -> Vec<Option<Attribute<'i>>> {
        earlier.extend(attributes);
        earlier
    }

    #[rule(Scoped -> (AttributeName ":" ":")? Attribute)]
    fn scoped<'i>(_: Option<&'i str>, attribute: Attribute<'i>) -> Attribute<'i> {
        attribute
    }

    #[rule(Attribute -> AttributeName ("(" (Assignment | TypeAsName) ** "," ")")?)]
    fn attribute(name: &str, arguments: Option<Vec<ExpressionId>>) -> Attribute<'_> {
        Attribute { name, arguments: arguments.unwrap_or_default() }
    }

    // Structures, unions and enumerations (6.7.2.1, 6.7.2.2).

    #[rule(Type -> StructOrUnion AnyAttributes* Name)]
    #[rule(Type -> Enum AnyAttributes* Name)]
    fn tag<'i>(
        #[context] tree: &mut Builder<'i>,
        keyword: &'i str,
        attributes: Specifiers<'i>,
        tag: &'i str,
    ) -> Specifier<'i> {
        Specifier::Tagged(tree.add(Tagged { keyword, attributes, tag: Some(tag), contents: Contents::Absent }))
    }

    #[rule(Type -> StructOrUnion AnyAttributes* Tag<Members> | Enum AnyAttributes* Tag<Enumerators>)]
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

    #[rule(Enumerator -> Name AnyAttributes* ("=" Conditional)?, transform)]
    fn enumerator<'i>(name: &'i str, attributes: Specifiers<'i>, value: Option<ExpressionId>) -> Enumerator<'i> {
        Enumerator { name, attributes, value }
    }
}
