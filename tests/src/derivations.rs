//! Small random grammars with shorthand, and every short derivation of them, found by brute force.

use crate::dice::Dice;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

pub const HEADS: [&str; 3] = ["S", "A", "B"];
const LETTERS: [char; 3] = ['a', 'b', 'c'];
const LONGEST: usize = 6;

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Letter(char),
    Head(&'static str),
    Optional(Box<Part>),
    /// Whether it has at least one item.
    Repeat(Box<Part>, bool),
    Group(Vec<Vec<Part>>),
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: &'static str,
    pub body: Vec<Part>,
    pub is_inline: bool,
}

fn random_body(dice: &mut Dice, depth: usize) -> Vec<Part> {
    (0..[2, 1, 3, 2, 3, 0][dice.below(6)].min(3 - depth)).map(|_| random_part(dice, depth)).collect()
}

fn random_part(dice: &mut Dice, depth: usize) -> Part {
    match dice.below(if depth < 2 { 14 } else { 10 }) {
        0..=6 => Part::Letter(LETTERS[dice.below(3)]),
        7..=9 => Part::Head(HEADS[[1, 2, 1, 2, 0][dice.below(5)]]),
        10 | 11 => Part::Optional(random_part(dice, depth + 1).into()),
        12 => Part::Repeat(random_part(dice, depth + 1).into(), dice.one_in(3)),
        _ => Part::Group((0..=dice.below(2)).map(|_| random_body(dice, depth + 1)).collect()),
    }
}

impl Rule {
    /// Most begin as one of the `earlier` does when a part of it is written out, and so conflict with it.
    pub fn random(dice: &mut Dice, earlier: &[Self]) -> Self {
        let head = HEADS[[0, 1, 0, 2, 0][dice.below(5)]];
        let Some(Self { head, mut body, .. }) = dice.pick(earlier).filter(|_| !dice.one_in(3)).cloned() else {
            return Self { head, body: random_body(dice, 0), is_inline: head != "S" && dice.one_in(5) };
        };
        let letter = Part::Letter(LETTERS[dice.below(3)]);
        if let Some(place) = dice.pick((0..body.len()).filter(|&place| !matches!(body[place], Part::Letter(_)))) {
            let parts = match body[place].clone() {
                Part::Head(inner) => match dice.pick(earlier.iter().filter(|rule| rule.head == inner)) {
                    Some(rule) => rule.body.clone(),
                    None => return Self { head: inner, body: vec![letter], is_inline: false },
                },
                Part::Repeat(item, at_least_one) if dice.one_in(2) => vec![Part::Repeat(item, !at_least_one)],
                Part::Optional(item) | Part::Repeat(item, _) => vec![*item; dice.below(2)],
                Part::Group(bodies) => dice.pick(bodies).unwrap_or_default(),
                letter => vec![letter],
            };
            body.splice(place..=place, parts);
        }
        body.truncate(4);
        body.push(letter);
        Self { head, body, is_inline: false }
    }

    pub fn is(&self, other: &Self) -> bool {
        self.head == other.head && self.body == other.body
    }
}

fn spaced(parts: &[Part]) -> String {
    parts.iter().map(Part::to_string).collect::<Vec<_>>().join(" ")
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Letter(letter) => write!(f, "\"{letter}\""),
            Self::Head(head) => f.write_str(head),
            Self::Optional(item) => write!(f, "{item} ?"),
            Self::Repeat(item, at_least_one) => write!(f, "{item} {}", if *at_least_one { '+' } else { '*' }),
            Self::Group(bodies) => {
                write!(f, "({})", bodies.iter().map(|it| spaced(it)).collect::<Vec<_>>().join(" | "))
            }
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{} -> {};", if self.is_inline { "inline " } else { "" }, self.head, spaced(&self.body))
    }
}

/// Each text with up to two of its trees. In a tree a node is `(`, its head, its children and `)`.
type Texts = BTreeMap<String, BTreeSet<String>>;

fn add(texts: &mut Texts, text: String, tree: String) {
    let trees = texts.entry(text).or_default();
    if trees.len() < 2 {
        trees.insert(tree);
    }
}

fn pairs(texts: &Texts) -> impl Iterator<Item = (&String, &String)> {
    texts.iter().flat_map(|(text, trees)| trees.iter().map(move |tree| (text, tree)))
}

fn union(mut all: Texts, more: Texts) -> Texts {
    pairs(&more).for_each(|(text, tree)| add(&mut all, text.clone(), tree.clone()));
    all
}

fn concatenation(firsts: &Texts, seconds: &Texts) -> Texts {
    let mut all = Texts::new();
    for (text, tree) in pairs(firsts) {
        for (more, trees) in pairs(seconds).filter(|(more, _)| text.len() + more.len() <= LONGEST) {
            add(&mut all, format!("{text}{more}"), format!("{tree}{trees}"));
        }
    }
    all
}

fn just(text: &str) -> Texts {
    [(text.into(), [text.into()].into())].into()
}

fn texts_of(parts: &[Part], known: &BTreeMap<&str, Texts>) -> Texts {
    let one = |part: &Part| texts_of(std::slice::from_ref(part), known);
    let of_part = |part: &Part| match part {
        Part::Letter(letter) => just(&letter.to_string()),
        Part::Head(head) => known.get(head).cloned().unwrap_or_default(),
        Part::Optional(item) => union(just(""), one(item)),
        Part::Repeat(item, at_least_one) => {
            let item = one(item);
            let first = if *at_least_one { item.clone() } else { just("") };
            (0..LONGEST).fold(first, |all, _| union(concatenation(&all, &item), all))
        }
        Part::Group(bodies) => bodies.iter().map(|body| texts_of(body, known)).fold(Texts::new(), union),
    };
    parts.iter().fold(just(""), |all, part| concatenation(&all, &of_part(part)))
}

/// The short sentences of `S`.
pub struct Sentences(Texts);

impl Sentences {
    pub fn of(rules: &[Rule]) -> Self {
        let mut known = BTreeMap::<&str, Texts>::new();
        loop {
            let before = known.clone();
            for rule in rules {
                for (text, children) in pairs(&texts_of(&rule.body, &known)) {
                    add(known.entry(rule.head).or_default(), text.clone(), format!("({}{children})", rule.head));
                }
            }
            if known == before {
                return Self(known.remove("S").unwrap_or_default());
            }
        }
    }

    /// Each sentence, and what it becomes with its last letter changed or dropped.
    pub fn probes(&self) -> BTreeSet<String> {
        let near = |text: &String| {
            let stem = text[..text.len().saturating_sub(1)].to_string();
            LETTERS.map(|letter| format!("{stem}{letter}")).into_iter().chain([stem, text.clone()])
        };
        self.0.keys().flat_map(near).collect()
    }

    /// The nodes of the text's one tree with their spans, if each letter has a space before it and
    /// the first space is at `offset`.
    pub fn meaning(&self, text: &str, offset: usize) -> Option<String> {
        let trees = self.0.get(text)?;
        assert_eq!(trees.len(), 1, "`{text}` is ambiguous: {trees:?}");
        let (mut meaning, mut read_to, mut open) = (String::new(), offset, Vec::new());
        for mark in trees.first()?.chars() {
            match mark {
                '(' => open.push(read_to),
                ')' => meaning += &format!(" {}..{read_to})", read_to.min(open.pop()? + 1)),
                'a'..='z' => read_to += 2,
                head => meaning += &format!("({head}"),
            }
        }
        Some(meaning)
    }
}
