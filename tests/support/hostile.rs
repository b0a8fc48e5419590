//! Rewrites WGSL to compute as unkindly as a compiler for real hardware may.
//!
//! WGSL allows a division 2.5 ULP of error, and each inlined copy of an expression its own fusing
//! of products and sums. Software adapters do neither. So here every function is told its call
//! path, and each inexact operation is off by an ULP or not, as its place on that path decides.
//! The same instructions of one pipeline still give the same result for the same operands.

use std::ops::Range;

use naga::valid::{Capabilities, ValidationFlags, Validator};
use naga::{BinaryOperator, Expression, Handle, MathFunction, Scalar, TypeInner};

/// For `FLOATS` and `WORDS` of each width. A product of few enough bits is exact, and so is taken
/// to be any other result that has few bits. Those stay as they are.
const OPERATIONS: &str = "
fn nudged_FLOATS(x: FLOATS, site: u32) -> FLOATS {
    let bits = bitcast<WORDS>(x);
    let ordinary = (bits & WORDS(0x7fffffffu)) - 0x01000000u < WORDS(0x7e000000u);
    return bitcast<FLOATS>(select(bits, bits + ((site >> 16u) % 3u - 1u), ordinary));
}
fn zeros_FLOATS(x: FLOATS) -> WORDS {
    let bits = bitcast<WORDS>(x) | WORDS(0x800000u);
    return (bitcast<WORDS>(FLOATS(bits & (0u - bits))) >> WORDS(23u)) - 127u;
}
fn product_FLOATS(a: FLOATS, b: FLOATS, site: u32) -> FLOATS {
    return select(a * b, nudged_FLOATS(a * b, site), zeros_FLOATS(a) + zeros_FLOATS(b) < WORDS(23u));
}
fn quotient_FLOATS(a: FLOATS, b: FLOATS, site: u32) -> FLOATS {
    return a * nudged_FLOATS(1.0 / b, site);
}
fn inexact_FLOATS(x: FLOATS, site: u32) -> FLOATS {
    return select(x, nudged_FLOATS(x, site), (bitcast<WORDS>(x) & WORDS(0xffu)) != WORDS());
}
";

const NEXT_SITE: &str = "
fn next_site(site: u32, place: u32) -> u32 {
    let mixed = (site ^ place) * 2654435761u;
    return (mixed ^ (mixed >> 15u)) * 2246822519u;
}
";

/// Text that replaces a range. Of those at one place, lower ranks come first.
struct Edit {
    range: Range<usize>,
    rank: isize,
    text: String,
}

/// The same shader with hostile arithmetic in its compute kernels.
pub fn hostile(wgsl: &str) -> String {
    if !wgsl.contains("@compute") {
        return wgsl.to_owned();
    }
    let lines = wgsl.lines().filter_map(|line| line.split("//").next());
    let mut text = Vec::from_iter(lines).join("\n");
    let module = naga::front::wgsl::parse_str(&text).unwrap();
    let mut edits = call_paths(&module, &text);
    edits.extend(operations(&module, &text));
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end, edit.rank));
    for edit in edits.into_iter().rev() {
        text.replace_range(edit.range, &edit.text);
    }
    for floats in ["f32", "vec2f", "vec3f", "vec4f"] {
        let words = floats.replace('f', "u");
        text += &OPERATIONS
            .replace("FLOATS", floats)
            .replace("WORDS", &words);
    }
    text + NEXT_SITE
}

fn insert(at: usize, rank: isize, text: String) -> Edit {
    let range = at..at;
    Edit { range, rank, text }
}

/// Gives each function a first parameter, `site`, that differs for each way of reaching it.
fn call_paths(module: &naga::Module, text: &str) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (_, function) in module.functions.iter() {
        let opening = format!("{}(", function.name.as_deref().unwrap());
        for (at, _) in text.match_indices(&opening) {
            let first = match &text[..at] {
                before if before.ends_with("fn ") => "site: u32, ".to_owned(),
                before if before.ends_with(|c: char| c.is_alphanumeric() || c == '_') => continue,
                _ => format!("next_site(site, {at}u), "),
            };
            edits.push(insert(at + opening.len(), isize::MIN, first));
        }
    }
    let overrides = (module.overrides.iter()).filter_map(|(_, o)| o.name.as_deref());
    let pipeline = overrides.fold("1u".to_owned(), |site, name| {
        format!("next_site({site}, u32({name}))")
    });
    for entry in &module.entry_points {
        let start = text.find(&format!("fn {}(", entry.name)).unwrap();
        let body = start + text[start..].find('{').unwrap() + 1;
        edits.push(insert(
            body,
            0,
            format!(" let site = next_site({pipeline}, {start}u);"),
        ));
    }
    edits
}

/// Replaces divisions and products, and wraps the built-in functions that are made of them.
fn operations(module: &naga::Module, text: &str) -> Vec<Edit> {
    use MathFunction::{Cross, Distance, Dot, InverseSqrt, Length, Log2, Mix, Normalize, Sqrt};
    let mut validator = Validator::new(ValidationFlags::all(), Capabilities::all());
    let info = validator.validate(module).unwrap();
    let functions = module.functions.iter().map(|(id, f)| (f, &info[id]));
    let entries = module.entry_points.iter().enumerate();
    let entries = entries.map(|(i, entry)| (&entry.function, info.get_entry_point(i)));
    let mut edits = Vec::new();
    for (function, info) in functions.chain(entries) {
        let floats = |id: Handle<Expression>| match *info[id].ty.inner_with(&module.types) {
            TypeInner::Scalar(Scalar::F32) => Some("f32".to_owned()),
            TypeInner::Vector {
                size,
                scalar: Scalar::F32,
            } => Some(format!("vec{}f", size as u8)),
            _ => None,
        };
        for (id, expression) in function.expressions.iter() {
            let span = function.expressions.get_span(id).to_range();
            let (Some(ty), Some(mut span)) = (floats(id), span) else {
                continue;
            };
            let (name, operator) = match *expression {
                Expression::Binary {
                    op: BinaryOperator::Divide,
                    ..
                } => ("quotient", Some('/')),
                Expression::Binary {
                    op: BinaryOperator::Multiply,
                    left,
                    right,
                } => match floats(left).and(floats(right)) {
                    Some(_) => ("product", Some('*')),
                    None => ("inexact", None),
                },
                Expression::Math {
                    fun:
                        Cross | Distance | Dot | InverseSqrt | Length | Log2 | Mix | Normalize | Sqrt,
                    ..
                } => ("inexact", None),
                _ => continue,
            };
            if text[span.end..].starts_with('(') {
                span.end += after_brackets(&text[span.end..]);
            }
            // `a *= b` is left alone.
            if text[span.clone()].contains("*=") || text[span.clone()].contains("/=") {
                continue;
            }
            if let Some(operator) = operator {
                let at = span.start + outermost(&text[span.clone()], operator);
                let (range, text) = (at..at + 1, format!("), {ty}("));
                edits.push(Edit {
                    range,
                    rank: 0,
                    text,
                });
            }
            let (length, place) = (span.len() as isize, span.start * 64 + span.len());
            edits.push(insert(span.start, -length, format!("{name}_{ty}({ty}(")));
            edits.push(insert(
                span.end,
                length,
                format!("), next_site(site, {place}u))"),
            ));
        }
    }
    edits
}

/// The length of a call's arguments. naga's span of a call is only its name.
fn after_brackets(arguments: &str) -> usize {
    let mut depth = 0;
    let closes = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    };
    arguments.find(closes).unwrap() + 1
}

/// Where the last of these operators is that no bracket encloses.
fn outermost(expression: &str, operator: char) -> usize {
    let (mut depth, mut after_operand, mut found) = (0, false, None);
    for (at, c) in expression
        .char_indices()
        .filter(|(_, c)| !c.is_whitespace())
    {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        if c == operator && depth == 0 && after_operand {
            found = Some(at);
        }
        after_operand = c.is_alphanumeric() || ")]_".contains(c);
    }
    found.unwrap_or_else(|| panic!("no {operator} in {expression}"))
}
