//! Packing minified WGSL into 70% of what gzip makes of it. `web/src/kernels.js` unpacks it.
//!
//! Each bit is coded, by the arithmetic coder of `.mrl`, with a chance that logistic regression
//! gives from hashed contexts, after the context mixing of Mahoney's PAQ. Both ends use only the
//! four operations that IEEE 754 rounds alike everywhere, in the same order.

/// The clues that make up each context, a bit for each, as a search found them. From the lowest:
/// the open bracket, the last name declared, the class of the last character, the last 9 characters
/// and the last 6 marks.
const CONTEXTS: [u32; 16] = [
    1, 4, 8, 13, 14, 20, 28, 40, 56, 84, 4101, 7944, 8480, 12424, 20548, 253_956,
];

const SLOTS: usize = 1 << 22;
const HASH: u32 = 0x2f0b_4c47;

/// What has gone before, as far as the contexts ask.
#[derive(Default)]
struct History {
    characters: [u32; 9],
    /// Characters that are no letters.
    marks: [u32; 6],
    /// For each open bracket, the name before it and its commas so far.
    brackets: Vec<u32>,
    declared: u32,
}

impl History {
    fn hashes(&self) -> [u32; CONTEXTS.len()] {
        let bracket = self.brackets.last().copied().unwrap_or(0);
        let first = [bracket, self.declared, self.characters[0] >> 5];
        CONTEXTS.map(|context| {
            let clues = first.iter().chain(&self.characters).chain(&self.marks);
            let used = clues.enumerate().filter(|(j, _)| context >> j & 1 == 1);
            used.fold(context, |hash, (_, &clue)| {
                hash.wrapping_add(clue).wrapping_mul(HASH)
            }) >> 10
        })
    }

    fn add(&mut self, byte: u8) {
        let (code, [last, second, ..]) = (u32::from(byte), self.characters);
        match byte {
            b'(' | b'[' | b'{' => self.brackets.push(code + (last << 7) + (second << 14)),
            b')' | b']' | b'}' => drop(self.brackets.pop()),
            b',' => (self.brackets.last_mut().into_iter()).for_each(|open| *open += 1 << 21),
            _ => {}
        }
        if last == u32::from(b' ') && second != u32::from(b'n') {
            self.declared = code;
        }
        if !byte.is_ascii_alphabetic() {
            self.marks.rotate_right(1);
            self.marks[0] = code;
        }
        self.characters.rotate_right(1);
        self.characters[0] = code;
    }
}

/// Packs ASCII text with no NUL in it, which marks the end.
pub(super) fn pack(text: &str) -> Vec<u8> {
    let (mut low, mut high, mut packed) = (0_u32, u32::MAX, Vec::new());
    // For each context and part of a character: up to seven bits that followed it, after a 1.
    let mut histories = vec![0_u8; SLOTS + 128];
    // A weight for each of those, and then for what each context makes of a history.
    let mut weights = vec![0_f32; SLOTS + 128 + 1024 * CONTEXTS.len()];
    let mut past = History::default();
    for (place, byte) in text.bytes().chain([0]).enumerate() {
        let (hashes, rate) = (past.hashes(), 0.002 + 100.0 / (place as f64 + 4000.0));
        for left in (0..7).rev() {
            let (part, bit) = (usize::from(byte | 128) >> (left + 1), byte >> left & 1);
            let features = std::array::from_fn::<_, { CONTEXTS.len() }, _>(|i| {
                let (slot, shared) = (hashes[i] as usize + part, SLOTS + 128 + 1024 * i);
                let history = usize::from(histories[slot]);
                let latest = if history > 0 { 2 + history % 2 } else { 0 };
                [slot, shared + history, shared + 256 + 4 * part + latest]
            });
            let terms = features.map(|three| three.map(|at| f64::from(weights[at])));
            let sum = terms.iter().fold(0.0, |sum, [a, b, c]| sum + (a + b + c));
            // Nearly exp(-sum), which not every platform rounds alike.
            let odds = (0..8).fold(1.0 - sum / 256.0, |x: f64, _| x * x);
            let chance = 1.0 / (1.0 + odds);

            let middle = low + (f64::from(high - low) * (chance * 65_535.0) / 65_536.0) as u32;
            (low, high) = if bit == 1 {
                (low, middle)
            } else {
                (middle + 1, high)
            };
            while (low ^ high) >> 24 == 0 {
                packed.push((low >> 24) as u8);
                (low, high) = (low << 8, high << 8 | 255);
            }

            let miss = f64::from(bit) - chance;
            for at in features {
                let history = histories[at[0]];
                let rates = [if history > 0 { 0.1 } else { 0.35 }, rate, rate];
                for (at, rate) in at.into_iter().zip(rates) {
                    weights[at] = (f64::from(weights[at]) + miss * rate) as f32;
                }
                histories[at[0]] = history.max(1) << 1 | bit | history & 128;
            }
        }
        past.add(byte);
    }
    packed.push((low >> 24) as u8 + 1);
    packed
}
