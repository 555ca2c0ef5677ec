//! Declarators and initializers.

#[tlr_macros::tlr_rules]
pub(super) mod rules {
    use crate::c11::ast::{
        Declarator, Derivation, Designator, ExpressionId, Initializer, Initializers, InitializersId, Parameters,
        ParametersId, Specifier, TypeId, Typed,
    };
    use crate::c11::syntax::declarations::rules::next_specifier;
    use crate::c11::syntax::{Builder, Specifiers};
    use tlr_runtime::Span;

    // Declarators (6.7.6). In a parameter, a typedef name just after `(` begins a parameter list
    // (6.7.6.3p11), so `InParentheses` cannot begin with one.

    #[rule(Declarator -> Direct<Name, Nested> %shift)]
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
    #[rule(Direct<N, Inner> -> Direct<N, Inner> StandardAttributed)]
    #[rule(DirectAbstract -> DirectAbstract Derivation | DirectAbstract StandardAttributed)]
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
    #[rule(StandardAttributed -> StandardAttributes)]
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
}
