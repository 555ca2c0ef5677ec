//! Random notations with levels, and a naive Pratt parser for them.

use crate::dice::Dice;

#[derive(Clone, PartialEq)]
pub enum Piece {
    Word(String),
    /// With the least level that it takes.
    Operand(Option<u32>),
}

#[derive(Clone)]
pub struct Notation {
    pub level: Option<u32>,
    pub pieces: Vec<Piece>,
}

const TIGHTEST: u32 = u32::MAX;

fn at_level(level: Option<u32>) -> String {
    level.map_or("E".into(), |level| format!("E:{level}"))
}

impl Notation {
    pub fn atom() -> Self {
        Self { level: None, pieces: vec![Piece::Word("x".into())] }
    }

    /// Its words are its own, so any such notations go together.
    pub fn draw(dice: &mut Dice, number: usize) -> Self {
        let level = 10 * dice.below(5) as u32;
        let word = |place: usize| Piece::Word(format!("w{number}_{place}"));
        let left = Piece::Operand([Some(level), Some(level + 1), Some(level + 10), None][dice.below(4)]);
        let mut operand =
            || Piece::Operand([Some(level), Some(level + 1), Some(10 * dice.below(5) as u32), None][dice.below(4)]);
        let shapes = [
            vec![left.clone(), word(0), operand()],
            vec![left.clone(), word(0), operand()],
            vec![word(0), operand()],
            vec![left.clone(), word(0)],
            vec![word(0), operand(), word(1)],
            vec![word(0), operand(), word(1), operand()],
            vec![left.clone(), word(0), operand(), word(1), operand()],
            vec![left, word(0), operand(), word(1)],
        ];
        let pieces = dice.pick(shapes).expect("there are some");
        let is_tightest = matches!(pieces[0], Piece::Word(_)) && dice.one_in(3);
        Self { level: (!is_tightest).then_some(level), pieces }
    }

    pub fn production(&self) -> String {
        let mut text = format!("{} ->", at_level(self.level));
        for piece in &self.pieces {
            match piece {
                Piece::Word(word) => text += &format!(" {word:?}"),
                Piece::Operand(level) => text += &format!(" {}", at_level(*level)),
            }
        }
        text
    }

    fn tightness(&self) -> u32 {
        self.level.unwrap_or(TIGHTEST)
    }
}

/// The words of a term that takes no heed of the levels.
pub fn term(notations: &[Notation], depth: usize, dice: &mut Dice) -> Vec<String> {
    let notation = if depth == 0 { &Notation::atom() } else { &notations[dice.below(notations.len())] };
    let mut words = Vec::new();
    for piece in &notation.pieces {
        match piece {
            Piece::Word(word) => words.push(word.clone()),
            Piece::Operand(_) => words.extend(term(notations, dice.below(depth), dice)),
        }
    }
    words
}

/// The tree, as TLR prints it without quotes.
pub fn parse(notations: &[Notation], words: &[String]) -> Option<String> {
    let mut parser = Pratt { notations, words };
    let tree = parser.operand(0)?;
    parser.words.is_empty().then_some(tree)
}

struct Pratt<'p> {
    notations: &'p [Notation],
    words: &'p [String],
}

impl Pratt<'_> {
    fn operand(&mut self, least: u32) -> Option<String> {
        let allowed = self.notations.iter().filter(|notation| notation.tightness() >= least);
        let mut last = allowed.clone().find(|notation| self.is_next(&notation.pieces[0]))?;
        let mut tree = format!("(E{})", self.pieces(&last.pieces)?);
        loop {
            let goes_on = |notation: &&Notation| match &notation.pieces[..] {
                [Piece::Operand(left), next, ..] => {
                    last.tightness() >= left.unwrap_or(notation.tightness()) && self.is_next(next)
                }
                _ => false,
            };
            let Some(next) = allowed.clone().find(goes_on) else { return Some(tree) };
            tree = format!("(E {tree}{})", self.pieces(&next.pieces[1..])?);
            last = next;
        }
    }

    fn is_next(&self, piece: &Piece) -> bool {
        matches!(piece, Piece::Word(word) if self.words.first() == Some(word))
    }

    fn pieces(&mut self, pieces: &[Piece]) -> Option<String> {
        let mut text = String::new();
        for piece in pieces {
            text += " ";
            match piece {
                Piece::Word(_) if self.is_next(piece) => text += self.words.split_off_first()?,
                Piece::Word(_) => return None,
                Piece::Operand(least) => text += &self.operand(least.unwrap_or(0))?,
            }
        }
        Some(text)
    }
}
