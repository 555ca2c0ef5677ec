//! Runs of bytes that keep a generated scanner in one state.
//!
//! Two words are tested at once and without branches, so the length of a short token is nothing
//! that the processor has to foresee.

const WORD: usize = 8;
const CHUNK: usize = 2 * WORD;
const LOW_BITS: u64 = u64::from_le_bytes([1; WORD]);
const HIGH_BITS: u64 = LOW_BITS << 7;

/// The end of a run of the bytes whose place in `members` is not zero. For a set with many edges, this is quicker
/// than [`ByteSet`].
#[inline(always)]
#[doc(hidden)]
pub fn end_of_run_in(members: &[u8; 256], text: &[u8], mut at: usize) -> usize {
    let is_member = |byte: u8| members[usize::from(byte)] != 0;
    while let Some(word) = text.get(at..at.wrapping_add(WORD)) {
        for (place, &byte) in word.iter().enumerate() {
            if !is_member(byte) {
                return at + place;
            }
        }
        at += WORD;
    }
    while text.get(at).is_some_and(|&byte| is_member(byte)) {
        at += 1;
    }
    at
}

/// Generated code has constants, for which the tests are unrolled.
#[doc(hidden)]
pub struct ByteSet<const EDGES: usize> {
    /// The bytes of ASCII that are in the set where the one before is not, or the other way round.
    pub edges: [u8; EDGES],
    pub has_other_bytes: bool,
}

impl<const EDGES: usize> ByteSet<EDGES> {
    /// The high bit of each byte that is not in the set.
    #[inline(always)]
    fn stops(&self, word: [u8; WORD]) -> u64 {
        let word = u64::from_le_bytes(word);
        let mut outside = HIGH_BITS;
        for edge in &self.edges {
            // The sum has its high bit from the edge on, and never carries.
            outside ^= (word & !HIGH_BITS) + LOW_BITS * u64::from(0x80 - edge);
        }
        HIGH_BITS & if self.has_other_bytes { outside & !word } else { outside | word }
    }

    #[inline(always)]
    fn len_in(&self, chunk: &[u8; CHUNK]) -> usize {
        let words = chunk.as_chunks().0;
        let stops = u128::from(self.stops(words[0])) | u128::from(self.stops(words[1])) << u64::BITS;
        (stops.trailing_zeros() / u8::BITS) as usize
    }

    #[inline(always)]
    pub fn end_of_run(&self, text: &[u8], at: usize) -> usize {
        match text.get(at..).and_then(<[u8]>::first_chunk).map(|chunk| self.len_in(chunk)) {
            Some(len @ ..CHUNK) => at + len,
            _ => self.end_of_long_run(text, at),
        }
    }

    #[cold]
    #[inline(never)]
    fn end_of_long_run(&self, text: &[u8], mut at: usize) -> usize {
        let (chunks, rest) = text.get(at..).unwrap_or_default().as_chunks();
        for chunk in chunks {
            match self.len_in(chunk) {
                CHUNK => at += CHUNK,
                len => return at + len,
            }
        }
        at + rest.iter().take_while(|&&byte| self.stops([byte; WORD]) == 0).count()
    }
}
