//! An adaptive binary arithmetic coder that runs in either direction.
//!
//! Every method takes the value to write and returns the value that is in the file. When reading,
//! the argument is ignored. So one function describes each section for both directions, and the
//! two cannot drift apart.

/// Why a stream cannot be read, or a model written.
pub(super) type Coded<T> = Result<T, String>;

/// The most items (vertices, corners, values, keys...) in a file.
const MAX_ITEMS: u64 = 1 << 28;
/// The items that a stream may hold whatever its length, and for each of its bytes. Predictable
/// data costs next to nothing, so without this a few bytes could ask for gigabytes.
const FREE_ITEMS: u64 = 1 << 16;
const ITEMS_PER_BYTE: u64 = 128;

/// The count at which a model stops slowing down.
const PATIENCE: i32 = 250;

/// The models of one number: 64 for its length, and 4 for the leading bits at each length.
const NUMBER_MODELS: usize = 64 + 4 * 65;

/// Within 0.09 and, unlike the system's, the same on every platform.
pub(super) fn rough_log2(x: f32) -> f32 {
    x.to_bits() as f32 / (1 << 23) as f32 - 127.0
}

/// The families of adaptive models, named as in `docs/mrl.md`.
#[derive(Clone, Copy)]
pub(super) enum Name {
    Count,
    Flag,
    Text,
    Gate,
    Sides,
    Follow,
    Fresh,
    Back,
    Rim,
    Valence,
    Order,
    Zero,
    Bucket,
    Escape,
    Mirror,
    Choice,
    Fix,
    Seam,
    Material,
    Shaped,
    Step,
    Same,
    Exponent,
    Digits,
}

/// What a float means. Each kind has its own models and its own last value.
#[derive(Clone, Copy)]
pub(super) enum Real {
    Other,
    Weight,
    Sharpness,
    Vector,
    Time,
    Key,
}

pub(super) struct Coder<'a> {
    low: u32,
    high: u32,
    /// The four bytes of the input before `read`.
    window: u32,
    input: Option<&'a [u8]>,
    read: usize,
    output: Vec<u8>,
    /// The chance of a 1 in 65,536ths, and the bits seen.
    models: [Vec<(u16, u8)>; Name::Digits as usize + 1],
    last_floats: [u64; Real::Key as usize + 1],
    items: u64,
}

impl<'a> Coder<'a> {
    /// Reads `input`, or writes if there is none.
    pub fn new(input: Option<&'a [u8]>) -> Self {
        let mut coder = Self {
            low: 0,
            high: u32::MAX,
            window: 0,
            input,
            read: 0,
            output: Vec::new(),
            models: Default::default(),
            last_floats: Default::default(),
            items: 0,
        };
        (0..4).for_each(|_| coder.pull());
        coder
    }

    /// About how many bytes have been read or written.
    pub fn place(&self) -> usize {
        self.read - 4
    }

    /// The stream, padded until its length allows its items.
    pub fn finish(mut self) -> Vec<u8> {
        // A reader sees zeros past the end, and `low` and `high` differ in this byte.
        self.output.push((self.low >> 24) as u8 + 1);
        let least = (self.items.saturating_sub(FREE_ITEMS)).div_ceil(ITEMS_PER_BYTE);
        (self.output).resize(self.output.len().max(least as usize), 0);
        self.output
    }

    /// Accounts for `count` items before anything is allocated for them.
    pub fn spend(&mut self, count: u64, what: &str) -> Coded<usize> {
        self.items = self.items.saturating_add(count);
        let allowed = |input: &[u8]| FREE_ITEMS + ITEMS_PER_BYTE * input.len() as u64;
        let limit = self.input.map_or(MAX_ITEMS, allowed).min(MAX_ITEMS);
        if self.items > limit {
            return Err(format!(
                "{count} more {what} pass this file's limit of {limit} items"
            ));
        }
        Ok(count as usize)
    }

    fn pull(&mut self) {
        let byte = self.input.and_then(|input| input.get(self.read));
        self.window = self.window << 8 | u32::from(*byte.unwrap_or(&0));
        self.read += 1;
    }

    /// A bit that is 1 with a `chance` in 65,536.
    #[inline]
    fn split(&mut self, chance: u64, bit: bool) -> bool {
        let middle = self.low + ((u64::from(self.high - self.low) * chance) >> 16) as u32;
        let bit = self.input.map_or(bit, |_| self.window <= middle);
        if bit {
            self.high = middle;
        } else {
            self.low = middle + 1;
        }
        while (self.low ^ self.high) >> 24 == 0 {
            if self.input.is_none() {
                self.output.push((self.low >> 24) as u8);
            }
            (self.low, self.high) = (self.low << 8, self.high << 8 | 255);
            self.pull();
        }
        bit
    }

    pub fn bit(&mut self, name: Name, context: usize, bit: bool) -> bool {
        let models = &mut self.models[name as usize];
        if models.len() <= context {
            models.resize(context + 1, (1 << 15, 0));
        }
        let (chance, seen) = models[context];
        let bit = self.split(chance.into(), bit);
        let (chance, seen) = (i32::from(chance), i32::from(seen));
        // Steps round away from zero, or they would stall well short of certainty.
        let room = if bit { 65_520 - chance } else { chance - 16 };
        let step = (2 * room + 2 * seen + 2) / (2 * seen + 3);
        let chance = if bit { chance + step } else { chance - step };
        self.models[name as usize][context] = (chance as u16, (seen + 1).min(PATIENCE) as u8);
        bit
    }

    /// About how many bits a 0 and a 1 would take in a model now.
    pub fn prices(&self, name: Name, context: usize) -> [f32; 2] {
        let chance = self.models[name as usize]
            .get(context)
            .map_or(1 << 15, |model| model.0);
        [65_536.0 - f32::from(chance), chance.into()].map(|share| 16.0 - rough_log2(share))
    }

    pub fn flag(&mut self, bit: bool) -> bool {
        self.bit(Name::Flag, 0, bit)
    }

    /// The low `count` bits of `value`, at one bit each.
    pub fn raw(&mut self, count: u32, value: u64) -> u64 {
        let bits = (0..count).rev();
        bits.fold(0, |sum, i| {
            sum << 1 | u64::from(self.split(1 << 15, value >> i & 1 == 1))
        })
    }

    /// One of `count` equally likely values.
    pub fn uniform(&mut self, mut count: u64, value: u64) -> u64 {
        let mut first = 0;
        while count > 1 {
            let half = count / 2;
            if self.split((half << 16) / count, value < first + half) {
                count = half;
            } else {
                (first, count) = (first + half, count - half);
            }
        }
        first
    }

    /// Any number: its length in unary, two modelled bits after its leading 1, and the rest raw.
    pub fn number(&mut self, name: Name, context: usize, value: u64) -> u64 {
        let (first, wanted) = (context * NUMBER_MODELS, 64 - value.leading_zeros());
        let mut length = 0;
        while length < 64 && self.bit(name, first + length as usize, length < wanted) {
            length += 1;
        }
        let (mut sum, mut left) = (u64::from(length > 0), length.saturating_sub(1));
        while left > 0 && sum < 4 {
            left -= 1;
            let model = first + 64 + 4 * length as usize + sum as usize;
            sum = sum << 1 | u64::from(self.bit(name, model, value >> left & 1 == 1));
        }
        sum << left | self.raw(left, value)
    }

    /// A number with a sign: 0, -1, 1, -2...
    pub fn signed(&mut self, name: Name, context: usize, value: i64) -> i64 {
        let folded = self.number(name, context, (value << 1 ^ value >> 63) as u64);
        (folded >> 1) as i64 ^ -((folded & 1) as i64)
    }

    /// A number that must be under `limit`.
    pub fn index(&mut self, value: usize, limit: usize, what: &str) -> Coded<usize> {
        match self.number(Name::Count, 0, value as u64) {
            value if value < limit as u64 => Ok(value as usize),
            value => Err(format!("{what} is {value}, and must be under {limit}")),
        }
    }

    /// How many items follow.
    pub fn count(&mut self, count: usize, what: &str) -> Coded<usize> {
        let count = self.number(Name::Count, 0, count as u64);
        self.spend(count, what)
    }

    /// An index under `limit`, as a step from another.
    pub fn near(&mut self, context: usize, from: u32, value: u32, limit: usize) -> Coded<u32> {
        let step = self.signed(Name::Step, context, i64::from(value) - i64::from(from));
        match step.saturating_add(from.into()) {
            index if (0..limit as i64).contains(&index) => Ok(index as u32),
            index => Err(format!("index {index} is not one of {limit}")),
        }
    }

    /// A float, exactly. Repeats and short mantissas are cheap.
    pub fn float(&mut self, kind: Real, value: f64) -> f64 {
        let (kind, bits) = (kind as usize, value.to_bits());
        if !self.bit(Name::Same, kind, bits == self.last_floats[kind]) {
            let sign = self.bit(Name::Flag, 1 + kind, bits >> 63 == 1);
            let exponent = self.signed(Name::Exponent, kind, (bits >> 52 & 2047) as i64 - 1023);
            let wanted = 52 - bits.trailing_zeros().min(52);
            let digits = self.number(Name::Digits, kind, wanted.into()).min(52) as u32;
            let mantissa = self.raw(digits, bits >> (52 - digits)) << (52 - digits);
            let exponent = exponent.wrapping_add(1023) as u64 & 2047;
            self.last_floats[kind] = u64::from(sign) << 63 | exponent << 52 | mantissa;
        }
        f64::from_bits(self.last_floats[kind])
    }

    pub fn floats<const N: usize>(&mut self, kind: Real, values: [f64; N]) -> [f64; N] {
        values.map(|value| self.float(kind, value))
    }

    pub fn single(&mut self, kind: Real, value: f32) -> f32 {
        self.float(kind, value.into()) as f32
    }

    /// A count, and then each item. When reading, `item` is handed a `blank`.
    pub fn list<T: Clone>(
        &mut self,
        (items, blank): (&[T], T),
        what: &str,
        mut item: impl FnMut(&mut Self, &T) -> Coded<T>,
    ) -> Coded<Vec<T>> {
        let count = self.count(items.len(), what)?;
        (0..count)
            .map(|i| item(self, items.get(i).unwrap_or(&blank)))
            .collect()
    }

    pub fn text(&mut self, text: &str) -> Coded<String> {
        let byte = |c: &mut Self, &byte: &u8| Ok(c.number(Name::Text, 0, byte.into()) as u8);
        let bytes = self.list((text.as_bytes(), 0), "bytes of a name", byte)?;
        String::from_utf8(bytes).map_err(|_| "a name is not UTF-8".into())
    }
}
