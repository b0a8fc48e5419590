//! Making WGSL small without changing what it computes.
//!
//! Each entry point keeps only the declarations that it reaches. Comments and spaces go, names
//! become a letter or two, and constants that are one literal are written in place. A declaration
//! that several entry points need is written once. This works on tokens: naga would print a module
//! back with every type and temporary spelt out, and not the same way for each file.

use std::collections::{BTreeMap, BTreeSet};

/// An entry point to keep.
pub(super) struct Entry<'a> {
    /// The letter that marks its declarations.
    pub key: char,
    /// A whole module.
    pub text: &'a str,
    pub name: &'a str,
    /// Text to put in place of `override` constants.
    pub overrides: &'a [(&'a str, &'a str)],
}

/// Operators of several characters, longest first, and the marks that open a comment.
const OPERATORS: [&str; 23] = [
    "<<=", ">>=", "->", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "++", "--", "+=", "-=",
    "*=", "/=", "%=", "&=", "|=", "^=", "//", "/*",
];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Token<'a> {
    Plain(&'a str),
    Global(&'a str),
    /// A struct's member where it is declared.
    Field(&'a str),
    /// After a dot: a member or a swizzle.
    Access(&'a str),
    /// Numbered among those in scope.
    Local(usize),
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn is_number(word: &str) -> bool {
    (word.strip_prefix('.').unwrap_or(word)).starts_with(|c: char| c.is_ascii_digit())
}

fn words(text: &str) -> Vec<&str> {
    let (mut words, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let end_of = |mark: &str| rest.find(mark).map_or(rest.len(), |at| at + mark.len());
        let length = if rest.starts_with("//") {
            end_of("\n")
        } else if rest.starts_with("/*") {
            end_of("*/")
        } else {
            let (number, mut last) = (is_number(rest), ' ');
            let exponent = if rest.starts_with("0x") { 'p' } else { 'e' };
            let ends = |c: char| {
                let signed = std::mem::replace(&mut last, c) == exponent && "+-".contains(c);
                !(is_word(c) || number && (c == '.' || signed))
            };
            let operator = OPERATORS.iter().find(|&op| rest.starts_with(op));
            let length = match rest.find(ends).unwrap_or(rest.len()) {
                0 => operator.map_or(first.len_utf8(), |op| op.len()),
                length => length,
            };
            words.push(&rest[..length]);
            length
        };
        rest = rest[length..].trim_start();
    }
    words
}

/// The module's named declarations, in order.
fn declarations<'a, 'b>(words: &'b [&'a str]) -> Vec<(&'a str, &'b [&'a str])> {
    let mut depth = 0;
    let whole = words.split_inclusive(|&word| {
        depth += i32::from(word == "{") - i32::from(word == "}");
        depth == 0 && matches!(word, ";" | "}")
    });
    let named = whole.filter_map(|words| {
        let keywords = ["fn", "struct", "const", "override", "alias", "var"];
        let mut rest = &words[words.iter().position(|word| keywords.contains(word))? + 1..];
        if rest.first() == Some(&"<") {
            rest = &rest[rest.iter().position(|&word| word == ">")? + 1..];
        }
        Some((*rest.first()?, words))
    });
    named.collect()
}

/// Says what each word of a declaration is. `globals` has the text for those written in place.
fn resolve<'a>(words: &[&'a str], globals: &BTreeMap<&str, Option<&'a str>>) -> Vec<Token<'a>> {
    let (is_struct, is_function) = (words[0] == "struct", words.contains(&"fn"));
    let (mut tokens, mut locals) = (Vec::new(), Vec::new());
    // For each open block, how many locals outlive it. A `for` opens its block ahead of the brace.
    let (mut blocks, mut loop_start, mut declared) = (Vec::new(), None, None);
    for (i, &word) in words.iter().enumerate() {
        let back = |steps: usize| i.checked_sub(steps).map_or("", |at| words[at]);
        let next = words.get(i + 1).copied().unwrap_or("");
        match word {
            "for" => loop_start = Some(locals.len()),
            "{" => blocks.push(loop_start.take().unwrap_or(locals.len())),
            "}" => locals.truncate(blocks.pop().unwrap_or(0)),
            // A name comes into scope after its own statement.
            ";" => locals.extend(declared.take()),
            "," if matches!(next, ")" | "}") => continue,
            _ => {}
        }
        let of_attribute =
            back(1) == "@" || back(3) == "@" && matches!(back(2), "builtin" | "interpolate");
        tokens.push(
            if of_attribute || !word.starts_with(is_word) || is_number(word) {
                Token::Plain(word)
            } else if back(1) == "." {
                Token::Access(word)
            } else if is_struct && next == ":" {
                Token::Field(word)
            } else if is_function && blocks.is_empty() && next == ":" {
                locals.push(word);
                Token::Local(locals.len() - 1)
            } else if is_function && matches!(back(1), "let" | "var" | "const") {
                declared = Some(word);
                Token::Local(locals.len())
            } else if let Some(local) = locals.iter().rposition(|&local| local == word) {
                Token::Local(local)
            } else {
                match globals.get(word) {
                    Some(Some(value)) => Token::Plain(value),
                    Some(None) => Token::Global(word),
                    None => Token::Plain(word),
                }
            },
        );
    }
    tokens
}

/// The declarations that an entry point reaches, in the module's order.
fn reached<'a>(entry: &Entry<'a>) -> Vec<Vec<Token<'a>>> {
    let words = words(entry.text);
    let declarations = declarations(&words);
    let in_place = |&(name, words): &(&'a str, &[&'a str])| {
        let given = entry.overrides.iter().find(|given| given.0 == name);
        let value = match *words {
            ["override", ..] if given.is_some() => given.map(|given| given.1),
            ["const" | "override", _, "=", value, ";"] if is_number(value) => Some(value),
            _ => None,
        };
        (name, value)
    };
    let globals = declarations.iter().map(in_place).collect();
    let (mut found, mut wanted) = (BTreeMap::new(), vec![entry.name]);
    while let Some(name) = wanted.pop() {
        let at = declarations.iter().position(|known| known.0 == name);
        if let Some(at) = at.filter(|at| !found.contains_key(at)) {
            let tokens = resolve(declarations[at].1, &globals);
            wanted.extend(tokens.iter().filter_map(|token| token.global()));
            found.insert(at, tokens);
        }
    }
    found.into_values().collect()
}

impl<'a> Token<'a> {
    fn global(self) -> Option<&'a str> {
        match self {
            Self::Global(name) => Some(name),
            _ => None,
        }
    }

    fn field(self) -> Option<&'a str> {
        match self {
            Self::Field(name) => Some(name),
            _ => None,
        }
    }
}

/// A letter from `first` on, and past the alphabet two. The second is a capital, as in no keyword.
fn short_name(first: u8, number: usize) -> String {
    let letter = |first: u8, number: usize| char::from(first + (number % 26) as u8);
    match number / 26 {
        0 => letter(first, number).into(),
        round => [letter(first, round - 1), letter(b'A', number)]
            .iter()
            .collect(),
    }
}

/// Names each of `names` in turn, by the first short name that none in a group with it has.
fn rename<'a>(
    names: impl IntoIterator<Item = &'a str>,
    groups: &[BTreeSet<&'a str>],
    first: u8,
    mut given: BTreeMap<&'a str, String>,
) -> BTreeMap<&'a str, String> {
    for name in names {
        if !given.contains_key(name) {
            let rivals = groups.iter().filter(|group| group.contains(name)).flatten();
            let taken: BTreeSet<_> = rivals.filter_map(|rival| given.get(rival)).collect();
            let mut free = (0..).map(|number| short_name(first, number));
            let short = free.find(|short| !taken.contains(short));
            given.insert(name, short.unwrap_or_default());
        }
    }
    given
}

/// A literal without the zeros that say nothing.
fn short_number(word: &str) -> &str {
    if !is_number(word)
        || !word.contains('.')
        || !word.chars().all(|c| c.is_ascii_digit() || c == '.')
    {
        return word;
    }
    match word.trim_matches('0') {
        "." => "0.",
        short => short,
    }
}

/// Appends a word, after a space only if it would otherwise run into the one before.
fn append(text: &mut String, last: &str, word: &str) {
    let joins = match (last.chars().next_back(), word.chars().next()) {
        (Some(a), Some(b)) if is_word(a) || is_number(last) => is_word(b),
        (Some(a), Some(b)) => OPERATORS.iter().any(|op| op.chars().eq([a, b])),
        _ => false,
    };
    text.extend([if joins { " " } else { "" }, word]);
}

/// Lines of declarations, each ending in a comment with the keys of the entries that need it.
pub(super) fn minify(entries: &[Entry<'_>]) -> String {
    let (mut pool, mut modules) = (Vec::<(Vec<Token<'_>>, String)>::new(), Vec::new());
    for entry in entries {
        let declarations = reached(entry);
        let globals = declarations.iter().flatten().filter_map(|t| t.global());
        modules.push(globals.collect());
        for tokens in declarations {
            match pool.iter_mut().find(|known| known.0 == tokens) {
                Some((_, keys)) => keys.push(entry.key),
                None => pool.push((tokens, entry.key.into())),
            }
        }
    }

    let all = || pool.iter().flat_map(|(tokens, _)| tokens);
    let globals = rename(
        all().filter_map(|t| t.global()),
        &modules,
        b'A',
        BTreeMap::new(),
    );
    let structs = pool
        .iter()
        .map(|(tokens, _)| tokens.iter().filter_map(|t| t.field()).collect());
    let fields = || all().filter_map(|t| t.field());
    // An access does not say its type, so a member that could be a swizzle keeps its name.
    let is_swizzle = |name: &&str| {
        let within = |letters: &str| name.chars().all(|c| letters.contains(c));
        name.len() <= 4 && (within("xyzw") || within("rgba"))
    };
    let kept = fields().filter(is_swizzle).map(|name| (name, name.into()));
    let members = rename(fields(), &Vec::from_iter(structs), b'a', kept.collect());

    let mut lines = Vec::<(&str, String)>::new();
    for (tokens, keys) in &pool {
        let (mut text, mut last) = (String::new(), String::new());
        for &token in tokens {
            let word = match token {
                Token::Plain(word) => short_number(word).into(),
                Token::Global(name) => globals[name].clone(),
                Token::Local(number) => short_name(b'a', number),
                Token::Field(name) | Token::Access(name) => {
                    members.get(name).map_or(name, String::as_str).into()
                }
            };
            append(&mut text, &last, &word);
            last = word;
        }
        match lines.iter_mut().find(|line| line.0 == keys) {
            Some((_, line)) => line.push_str(&text),
            None => lines.push((keys, text)),
        }
    }
    let lines = lines.iter().map(|(keys, text)| format!("{text}//{keys}"));
    Vec::from_iter(lines).join("\n")
}

#[test]
fn names_keep_their_scopes_and_operators_stay_apart() {
    let text = "
        const HALF = 0.50; // In place.
        struct Pair { first: f32, x: f32, }
        fn unused() {}
        fn size(p: Pair) -> f32 { return p.first - -p.x; }
        /* A local hides a function only after its own statement. */
        fn main(p: Pair) -> f32 {
            let size = size(p) * HALF;
            for (var p = 0; p < 2; p++) { let inner: vec2<f32> = vec2f(1e-3, 10.0); }
            let last = p.first;
            return size + last;
        }";
    let (key, name, overrides) = ('k', "main", &[][..]);
    assert_eq!(
        minify(&[Entry {
            key,
            text,
            name,
            overrides
        }]),
        "struct A{a:f32,x:f32}fn B(a:A)->f32{return a.a- -a.x;}fn C(a:A)->f32{let b=B(a)*.5;\
         for(var c=0;c<2;c++){let d:vec2<f32> =vec2f(1e-3,10.);}let c=a.a;return b+c;}//k"
    );
}
