//! The notations of Coq's library, with levels, beside `coqtop`.

use regex::Regex;
use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::process::Command;
use tlr_runtime::{Delta, Grammar, Node, Term};
use tlr_tests::dice::{Dice, seeded_bytes};
use tlr_tests::programs::{files_under, output, run};

/// Coq's loosest level. Its numbers rise where TLR's fall.
const LOOSEST: u32 = 200;
const ATOMS: [&str; 3] = ["x1", "x2", "x3"];

/// Coq never has most of these pairs in force at once. Each notation has an earlier one that it is ambiguous beside, or
/// whose closing word it would take.
const CONFLICTING: [&str; 10] = [
    "{ A } + { B }", // { x }
    "A + { B }",     // { x }
    "x >> y",        // << l , b , r >>
    "[ n ]",         // rew [ P ] H in H'
    "x ^^ y",        // A ^^ n --> B
    "R *",           // x * y
    "<< x , y >>",   // << l , b , r >>
    "x : T",         // { x : A | P }
    "T : 'Type'",
    "P : 'Prop'",
];

struct Notation {
    /// As Coq writes them: words, symbols and variables.
    pieces: Vec<String>,
    level: u32,
    /// Those that say how it is parsed.
    modifiers: Vec<String>,
}

fn is_variable(piece: &str) -> bool {
    piece.starts_with(|first: char| first.is_ascii_alphabetic())
        && piece.chars().all(|it| it.is_ascii_alphanumeric() || "_'".contains(it))
}

fn unquoted(piece: &str) -> &str {
    piece.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).filter(|it| !it.is_empty()).unwrap_or(piece)
}

impl Notation {
    /// Its words, with `_` for each operand.
    fn shape(&self) -> Vec<&str> {
        self.pieces.iter().map(|piece| if is_variable(piece) { "_" } else { unquoted(piece) }).collect()
    }

    fn variables(&self) -> Vec<&str> {
        self.pieces.iter().map(String::as_str).filter(|piece| is_variable(piece)).collect()
    }

    fn has(&self, modifier: &str) -> bool {
        self.modifiers.iter().any(|it| it == modifier)
    }

    /// In TLR's numbers.
    fn least_level(&self, place: usize) -> u32 {
        let own = LOOSEST - self.level;
        for modifier in &self.modifiers {
            if let Some((names, level)) = modifier.split_once(" at ")
                && names.split(", ").any(|name| name == self.pieces[place])
            {
                return level.strip_prefix("level ").map_or(own + 1, |it| LOOSEST - it.parse::<u32>().unwrap());
            }
        }
        match place {
            0 => own + u32::from(!self.has("left associativity")),
            _ if place + 1 == self.pieces.len() => own + u32::from(!self.has("right associativity")),
            _ => 0,
        }
    }

    fn production(&self) -> String {
        let mut text = format!("E:{} ->", LOOSEST - self.level);
        for (place, piece) in self.pieces.iter().enumerate() {
            text += &match is_variable(piece) {
                true => format!(" E:{}", self.least_level(place)),
                false => format!(" {}", Term::literal(unquoted(piece))),
            };
        }
        text
    }

    /// It stands for a function of its operands that is called after `number`.
    fn declaration(&self, number: usize) -> String {
        let variables = self.variables();
        let function = format!("Axiom n{number} : {}U.", "forall _ : U, ".repeat(variables.len()));
        let [pattern, modifiers] = [self.pieces.join(" "), self.modifiers.join(", ")];
        format!(
            "{function}\nNotation \"{pattern}\" := (n{number} {}) ({modifiers}, only parsing).\n",
            variables.join(" ")
        )
    }
}

/// The first of each shape that states a level and binds no name, beginning with those of the prelude.
fn library() -> Vec<Notation> {
    let theories = PathBuf::from(output(Command::new("coqc").arg("-where")).trim()).join("theories");
    let mut files = files_under(&theories, &["v"]);
    files.sort_by_key(|file| (!file.ends_with("Init/Notations.v"), file.clone()));
    let comment = Regex::new(r"(?s)\(\*[^)].*?\*\)").unwrap();
    let statement = Regex::new(r#"(?s)(Notation|Infix)\s+"([^"]*)"((?:"[^"]*"|\.\.|[^"])*?)\.\s"#).unwrap();
    let string = Regex::new(r#""[^"]*""#).unwrap();
    let list = Regex::new(r"\(([^()]*, *)?at level (\d+)[^()]*").unwrap();
    let modifier = Regex::new(r"([\w']+, )*[\w']+ at (next level|level \d+)|(left|right|no) associativity").unwrap();
    let binder = Regex::new(r"\b(binder|pattern|ident|name|only printing)\b").unwrap();
    let mut notations = Vec::<Notation>::new();
    for file in files {
        let text = std::fs::read_to_string(file).unwrap();
        // Most of a file is proofs, which take long to search.
        let mut text = text.split_inclusive("\n\n").filter(|part| part.contains("at level")).collect::<String>();
        text = comment.replace_all(&text, " ").into();
        for found in statement.captures_iter(&text) {
            let rest = string.replace_all(&found[3], "").split_whitespace().collect::<Vec<_>>().join(" ");
            let Some(list) = list.captures(&rest).filter(|list| !binder.is_match(&list[0])) else { continue };
            let pattern = if &found[1] == "Infix" { format!("x {} y", &found[2]) } else { found[2].to_string() };
            let own = format!("at level {}", &list[2]);
            let others = list[0].replacen(&own, ";", 1).replace(" ,", ",").replace(",", ", ").replace("  ", " ");
            let mut modifiers = vec![own];
            for part in others.split(';').flat_map(|part| part.split_inclusive("associativity")) {
                modifiers.extend(modifier.find_iter(part).map(|it| it.as_str().to_string()));
            }
            let pieces = pattern.split_whitespace().map(String::from).collect();
            let notation = Notation { pieces, level: list[2].parse().unwrap(), modifiers };
            let shape = notation.shape();
            let is_syntax = shape.iter().any(|&piece| piece != "_") && !shape.contains(&"..");
            if is_syntax && notations.iter().all(|other| other.shape() != shape) {
                notations.push(notation);
            }
        }
    }
    notations
}

/// A term that takes no heed of the levels.
fn draw(notations: &[Notation], among: &[usize], depth: usize, dice: &mut Dice) -> String {
    if depth == 0 {
        return ATOMS[dice.below(3)].into();
    }
    let mut words = Vec::new();
    for piece in notations[among[dice.below(among.len())]].shape() {
        words.push(if piece == "_" { draw(notations, among, dice.below(depth), dice) } else { piece.into() });
    }
    words.join(" ")
}

/// As Coq prints the functions that the notations stand for.
fn printed(node: Node, notations: &[Notation]) -> String {
    let shape: Vec<_> = node.children().map(|child| child.text().unwrap_or("_")).collect();
    let Some(number) = notations.iter().position(|notation| notation.shape() == shape) else { return shape.concat() };
    let mut text = format!("n{number}");
    for operand in node.children().filter(|child| child.text().is_none()) {
        let operand = printed(operand, notations);
        text += &if operand.contains(' ') { format!(" ({operand})") } else { format!(" {operand}") };
    }
    text
}

/// What `coqtop` makes of each term, if it reads it.
fn ask_coq(notations: &[Notation], declared: &[usize], terms: &[String]) -> Vec<Option<String>> {
    let mut script =
        "Set Printing Width 100000. Set Printing Depth 100000. Axiom U : Type. Axioms x1 x2 x3 : U.\n".to_string();
    script.extend(declared.iter().map(|&number| notations[number].declaration(number)));
    script.extend(terms.iter().map(|term| format!("Locate next_term.\nCheck {term} .\n")));
    let answers = run(Command::new("coqtop").args(["-noinit", "-q"]), script.as_bytes()).out;
    let answer = |text: &str| Some(text.split_once("\n     : U")?.0.trim().to_string());
    let answers: Vec<_> = answers.split("No object of basename next_term").skip(1).map(answer).collect();
    assert_eq!(answers.len(), terms.len());
    answers
}

/// Why the levels do not allow a term, going by the tree that Coq gives it.
fn kind_of_leniency(tree: &str, notations: &[Notation]) -> &'static str {
    // Each open function, with how many operands it has had.
    let mut open = Vec::<(usize, usize)>::new();
    let mut kind = "another reading of the same words";
    for word in tree.split(' ') {
        let name = word.trim_matches(['(', ')']);
        let inner = name.strip_prefix('n').map(|number| number.parse::<usize>().unwrap());
        if let Some((outer, operands)) = open.last_mut() {
            let outer = &notations[*outer];
            let place = (0..outer.pieces.len()).filter(|&it| is_variable(&outer.pieces[it])).nth(*operands).unwrap();
            *operands += 1;
            if let Some(inner) =
                inner.map(|it| &notations[it]).filter(|it| LOOSEST - it.level < outer.least_level(place))
            {
                kind = match place {
                    0 if inner.level == outer.level => "a chain of forms that do not associate",
                    0 => "a left operand that is looser than its place",
                    _ if !is_variable(&inner.pieces[0]) => "a prefix form that is looser than its place",
                    _ => "another operand that is looser than its place",
                };
            }
        }
        if let Some(inner) = inner.filter(|_| open.is_empty() || word.starts_with('(')) {
            open.push((inner, 0));
        }
        open.truncate(open.len() - word.matches(')').count());
    }
    kind
}

/// Pairs of words at which Coq must choose between two notations: one goes on with the second word, and the other
/// with an operand. It looks no further and takes the word, so it refuses an operand that begins with it.
fn early_choices(notations: &[Notation], declared: &[usize]) -> HashSet<String> {
    let shapes: Vec<_> = declared.iter().map(|&number| notations[number].shape()).collect();
    let mut pairs = HashSet::new();
    for shape in &shapes {
        for place in (1..shape.len()).filter(|&place| shape[place - 1] != "_" && shape[place] != "_") {
            if shapes.iter().any(|other| other.starts_with(&shape[..place]) && other.get(place) == Some(&"_")) {
                pairs.insert(format!("{} {} ", shape[place - 1], shape[place]));
            }
        }
    }
    pairs
}

#[test]
fn coqs_notations_are_read_as_coqtop_reads_them() {
    let notations = library();
    let grammar: Grammar = r#"start E; skip / /; E -> "x1" | "x2" | "x3";"#.parse().unwrap();
    let mut parser = grammar.parser();
    let mut accepted = Vec::new();
    let mut refused = Vec::new();
    for (number, notation) in notations.iter().enumerate() {
        match parser.apply(&format!("delta {{ add {}; }}", notation.production()).parse::<Delta<_>>().unwrap()) {
            Ok(_) => accepted.push(number),
            Err(refusal) => {
                println!("{refusal}");
                refused.push(notation.pieces.join(" "));
            }
        }
    }
    println!("{} of {} notations are accepted; {:?}", accepted.len(), notations.len(), parser.statistics());
    assert!(notations.len() >= 257);
    assert_eq!(refused, CONFLICTING);

    // Coq has rules of its own for some, such as `if`, and refuses or ignores a notation in their place.
    let plain = |&number: &usize| draw(&notations, &[number], 1, &mut Dice::new(&[]));
    let answers = ask_coq(&notations, &accepted, &accepted.iter().map(plain).collect::<Vec<_>>());
    let is_its_own =
        |number, answer: &Option<String>| answer.iter().any(|it| it.split(' ').next() == Some(&format!("n{number}")));
    let shared: Vec<_> =
        accepted.iter().zip(&answers).filter(|&(&it, answer)| is_its_own(it, answer)).map(|it| *it.0).collect();
    let open: Vec<_> = shared.iter().copied().filter(|&it| notations[it].level > 0).collect();

    let bytes = seeded_bytes(1, 400_000);
    let dice = &mut Dice::new(&bytes);
    let terms: Vec<_> =
        (0..6000).map(|it| draw(&notations, if it % 2 == 0 { &shared } else { &open }, 4, dice)).collect();
    let early_choices = early_choices(&notations, &accepted);
    let mut counts = BTreeMap::<&str, (usize, &str)>::new();
    let mut different = HashSet::new();
    for (term, theirs) in terms.iter().zip(ask_coq(&notations, &accepted, &terms)) {
        let ours = parser.parse(term).ok().map(|tree| printed(tree.root(), &notations));
        let outcome = match (&ours, &theirs) {
            (None, None) => "both refuse it",
            (Some(_), None) if term.contains('{') => "only TLR accepts it, as Coq has a rule of its own for { }",
            (Some(_), None) if early_choices.iter().any(|pair| term.contains(pair)) => {
                "only TLR accepts it, as Coq decides on a notation by one word"
            }
            (None, Some(tree)) => kind_of_leniency(tree, &notations),
            _ if ours == theirs => "both give one tree",
            _ => {
                different.insert(format!("{term}\n  {ours:?}\n  {theirs:?}"));
                "they differ"
            }
        };
        let (count, shortest) = counts.entry(outcome).or_insert((0, term));
        *count += 1;
        if term.len() < shortest.len() {
            *shortest = term;
        }
    }
    println!("{} notations mean the same to both\n{counts:#?}", shared.len());
    assert!(different.is_empty(), "{}", different.into_iter().collect::<Vec<_>>().join("\n"));
    assert!(shared.len() > 240 && counts["both give one tree"].0 > 3000);
}
