//! The example `metamath` on Debian's databases, beside a parser that shares nothing with it: it tries
//! every syntax axiom at every place, and remembers what it found.

use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

#[derive(Clone, Copy)]
enum Symbol<'t> {
    Constant(&'t str),
    /// With its typecode.
    Variable(&'t str),
}

/// Where a phrase ends, and its labels in postfix order.
type Phrase<'t> = (usize, Vec<&'t str>);
type Found<'t> = HashMap<(&'t str, usize), Rc<Vec<Phrase<'t>>>>;
type Axiom<'t> = (&'t str, Vec<Symbol<'t>>);

#[derive(Default)]
struct Syntax<'t> {
    /// The label and the typecode of each variable's active `$f`.
    variables: HashMap<&'t str, (&'t str, &'t str)>,
    /// By typecode, and by the constant that they begin with.
    axioms: HashMap<(&'t str, Option<&'t str>), Vec<Axiom<'t>>>,
}

impl<'t> Syntax<'t> {
    fn phrases(&self, typecode: &'t str, at: usize, words: &[&'t str], found: &mut Found<'t>) -> Rc<Vec<Phrase<'t>>> {
        if let Some(known) = found.get(&(typecode, at)) {
            return known.clone();
        }
        let Some(&word) = words.get(at) else { return Rc::default() };
        let variable = self.variables.get(word).filter(|(_, other)| *other == typecode);
        let mut phrases: Vec<_> = variable.map(|&(label, _)| (at + 1, vec![label])).into_iter().collect();
        let axioms =
            || [Some(word), None].into_iter().filter_map(|first| self.axioms.get(&(typecode, first))).flatten();
        let is_left_recursive = |axiom: &&Axiom| matches!(axiom.1[0], Symbol::Variable(first) if first == typecode);
        for (label, body) in axioms().filter(|axiom| !is_left_recursive(axiom)) {
            phrases.extend(self.completed((at, Vec::new()), (label, body), words, found));
        }
        let mut next = 0;
        while let Some(first) = phrases.get(next).cloned() {
            for (label, body) in axioms().filter(is_left_recursive) {
                phrases.extend(self.completed(first.clone(), (label, &body[1..]), words, found));
            }
            next += 1;
        }
        found.entry((typecode, at)).or_insert(Rc::new(phrases)).clone()
    }

    fn completed(
        &self,
        begun: Phrase<'t>,
        (label, rest): (&'t str, &[Symbol<'t>]),
        words: &[&'t str],
        found: &mut Found<'t>,
    ) -> Vec<Phrase<'t>> {
        let mut phrases = vec![begun];
        for &symbol in rest {
            phrases = phrases.into_iter().flat_map(|phrase| self.extended(phrase, symbol, words, found)).collect();
        }
        phrases.iter_mut().for_each(|(_, labels)| labels.push(label));
        phrases
    }

    fn extended(
        &self,
        (at, labels): Phrase<'t>,
        by: Symbol<'t>,
        words: &[&'t str],
        found: &mut Found<'t>,
    ) -> Vec<Phrase<'t>> {
        match by {
            Symbol::Constant(constant) if words.get(at) == Some(&constant) => vec![(at + 1, labels)],
            Symbol::Constant(_) => Vec::new(),
            Symbol::Variable(typecode) => {
                let phrases = self.phrases(typecode, at, words, found);
                phrases.iter().map(|(end, more)| (*end, [&labels[..], more].concat())).collect()
            }
        }
    }

    fn add_axiom(&mut self, label: &'t str, typecode: &'t str, words: &[&'t str]) {
        let symbol = |&word| self.variables.get(word).map_or(Symbol::Constant(word), |it| Symbol::Variable(it.1));
        let body = words.iter().map(symbol).collect();
        let first = Some(words[0]).filter(|&first| !self.variables.contains_key(first));
        self.axioms.entry((typecode, first)).or_default().push((label, body));
    }

    fn line(&self, label: &str, words: &[&'t str]) -> String {
        let phrases = self.phrases("wff", 0, words, &mut Found::new());
        let whole: Vec<_> = phrases.iter().filter(|(end, _)| *end == words.len()).collect();
        assert_eq!(whole.len(), 1, "{label}");
        format!("{label} {}", whole[0].1.join(" "))
    }
}

fn expected_lines(text: &str) -> Vec<String> {
    let mut is_in_comment = false;
    let words = text.split_ascii_whitespace().filter(|&word| {
        let is_comment = is_in_comment || word == "$(";
        is_in_comment = is_comment && word != "$)";
        !is_comment
    });
    let (mut syntax, mut outer, mut statement, mut lines) = (Syntax::default(), Vec::new(), Vec::new(), Vec::new());
    for word in words {
        match word {
            "${" => outer.push(syntax.variables.clone()),
            "$}" => syntax.variables = outer.pop().unwrap(),
            "$." => match *std::mem::take(&mut statement).split(|&word| word == "$=").next().unwrap() {
                [label, "$f", typecode, variable] => drop(syntax.variables.insert(variable, (label, typecode))),
                [label, "$a" | "$e" | "$p", "|-", ref words @ ..] => lines.push(syntax.line(label, words)),
                [label, "$a", typecode, ref words @ ..] => syntax.add_axiom(label, typecode, words),
                _ => {}
            },
            _ => statement.push(word),
        }
    }
    lines
}

#[test]
fn every_formula_has_the_one_tree_that_its_axioms_give() {
    for name in ["hol.mm", "ql.mm", "nf.mm", "iset.mm", "set.mm"] {
        let text = std::fs::read_to_string(Path::new("/usr/share/metamath/databases").join(name)).unwrap();
        let mut lines = Vec::new();
        let listener = &mut |label: &str, tree: &mut dyn Iterator<Item = &str>| {
            lines.push(format!("{label} {}", tree.collect::<Vec<_>>().join(" ")));
        };
        tlr_examples::metamath::read(&text, listener).unwrap();
        let expected = expected_lines(&text);
        assert!(expected.len() > 300 && lines.len() == expected.len(), "{name}: {} of {}", lines.len(), expected.len());
        assert_eq!(lines.iter().zip(&expected).find(|(line, expected)| line != expected), None, "{name}");
    }
}
