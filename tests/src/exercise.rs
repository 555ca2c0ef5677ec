//! Does everything that can be done with some text, for a fuzzer to look for a panic.

use tlr_runtime::{Delta, Grammar, Limit, Limits, Options, Trees};

/// Low enough that no input takes long.
pub fn quick_limits() -> Limits {
    Limits::new().with(Limit::States, 500).with(Limit::Work, 200_000).with(Limit::RegexBytes, 50_000)
}

/// `text` is a grammar, deltas and an input, with `@@` between them.
pub fn notation(text: &str) {
    let mut parts = text.splitn(3, "@@");
    let [grammar, deltas, input] = [(); 3].map(|()| parts.next().unwrap_or_default());
    let deltas = Delta::<Trees>::read_all(deltas, &quick_limits()).unwrap_or_else(|error| {
        error.render("deltas", deltas);
        Vec::new()
    });
    for printed in deltas.iter().map(Delta::to_string) {
        assert_eq!(printed.parse::<Delta<Trees>>().map(|again| again.to_string()), Ok(printed));
    }
    let grammar = match Grammar::read(grammar, &quick_limits()) {
        Ok(grammar) => grammar,
        Err(error) => return drop(error.render("grammar", grammar)),
    };
    let mut deltas = deltas.into_iter();
    let options = Options::new().limits(quick_limits()).progress_only(input.ends_with(' '));
    let mut parser = grammar.parser().options(options).on_transform(move |_, delta| {
        **delta = deltas.next().unwrap_or_default();
        let _ = delta.try_apply().map_err(|refusal| refusal.render("input", input));
        Ok(())
    });
    let recovered = parser.recover(input);
    recovered.errors.iter().take(3).for_each(|error| drop(error.render("input", input)));
    drop((recovered.value.map(|tree| tree.to_string()), parser.grammar().to_dot(&quick_limits())));

    // A printed grammar lists its productions in another order, and is otherwise the same.
    let lines =
        |grammar: &Grammar| grammar.to_string().lines().map(String::from).collect::<std::collections::BTreeSet<_>>();
    match Grammar::from_bytes(&parser.grammar().to_bytes(), &quick_limits()) {
        Ok(again) => assert_eq!(lines(&again), lines(parser.grammar())),
        Err(error) => panic!("{error}\n{}", parser.grammar()),
    }
    drop(parser.grammar().warnings());
}
