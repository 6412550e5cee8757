//! Arithmetic in Python's notation. It is evaluated here and can do nothing else.
//!
//! The functions come from the `libm` crate, since loading the system's would slow every start.

use crate::formats::MOST_LEVELS;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Number {
    Int(i128),
    Float(f64),
}

impl Number {
    pub(super) fn float(self) -> f64 {
        match self {
            Self::Int(number) => number as f64,
            Self::Float(number) => number,
        }
    }

    pub(super) fn whole(self) -> Option<i128> {
        match self {
            Self::Int(number) => Some(number),
            Self::Float(number) => {
                (libm::trunc(number) == number && number.abs() < 1e38).then_some(number as i128)
            }
        }
    }
}

/// `None` for anything but arithmetic, and for a division by zero or a result out of range.
pub(super) fn evaluate(text: &str) -> Option<Number> {
    if let Ok(number) = text.parse::<i64>() {
        return Some(Number::Int(number.into()));
    }
    let mut parser = Parser { rest: text, depth: 0 };
    parser.sum().filter(|_| parser.rest.trim().is_empty())
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

impl Parser<'_> {
    fn eat(&mut self, marks: &[&'static str]) -> Option<&'static str> {
        let rest = self.rest.trim_start();
        let mark = marks.iter().find(|mark| rest.starts_with(**mark))?;
        self.rest = &rest[mark.len()..];
        Some(mark)
    }

    fn chain(
        &mut self,
        marks: &[&'static str],
        operand: fn(&mut Self) -> Option<Number>,
    ) -> Option<Number> {
        let mut left = operand(self)?;
        while let Some(mark) = self.eat(marks) {
            left = apply(left, mark, operand(self)?)?;
        }
        Some(left)
    }

    fn sum(&mut self) -> Option<Number> {
        self.chain(&["+", "-"], |parser| parser.chain(&["*", "//", "/", "%"], Self::signed))
    }

    fn signed(&mut self) -> Option<Number> {
        self.depth += 1;
        let result = match self.eat(&["+", "-"]) {
            _ if self.depth > MOST_LEVELS => None,
            Some("-") => apply(Number::Int(-1), "*", self.signed()?),
            Some(_) => self.signed(),
            None => {
                let base = self.atom()?;
                if self.eat(&["**"]).is_some() {
                    apply(base, "**", self.signed()?)
                } else {
                    Some(base)
                }
            }
        };
        self.depth -= 1;
        result
    }

    fn atom(&mut self) -> Option<Number> {
        if self.eat(&["("]).is_some() {
            return self.sum().filter(|_| self.eat(&[")"]).is_some());
        }
        let rest = self.rest.trim_start();
        let is_decimal = rest.starts_with(|c: char| c.is_ascii_digit() || c == '.')
            && !rest.starts_with("0x")
            && !rest.starts_with("0X");
        let is_part = |(at, c): &(usize, char)| {
            c.is_ascii_alphanumeric()
                || "._".contains(*c)
                || is_decimal && "+-".contains(*c) && rest[..*at].ends_with(['e', 'E'])
        };
        let (token, after) = rest.split_at(
            rest.char_indices().find(|item| !is_part(item)).map_or(rest.len(), |(at, _)| at),
        );
        self.rest = after;
        let name = token.strip_prefix("math.").unwrap_or(token);
        if self.eat(&["("]).is_none() {
            return literal(name);
        }
        let mut arguments = vec![self.sum()?];
        while self.eat(&[",", ")"])? == "," {
            arguments.push(self.sum()?);
        }
        call(name, &arguments)
    }
}

fn literal(token: &str) -> Option<Number> {
    if token.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
        return token.parse().map(Number::Int).or_else(|_| token.parse().map(Number::Float)).ok();
    }
    let digits = token.replace('_', "");
    let radix = [("0x", 16), ("0o", 8), ("0b", 2)]
        .into_iter()
        .find(|(prefix, _)| digits.to_ascii_lowercase().starts_with(prefix));
    Some(match (token, radix) {
        ("pi", _) => Number::Float(std::f64::consts::PI),
        ("tau", _) => Number::Float(std::f64::consts::TAU),
        ("e", _) => Number::Float(std::f64::consts::E),
        _ if token.starts_with('_') || token.ends_with('_') => return None,
        (_, Some((_, radix))) => Number::Int(i128::from_str_radix(&digits[2..], radix).ok()?),
        _ => digits.parse().map(Number::Int).or_else(|_| digits.parse().map(Number::Float)).ok()?,
    })
}

fn apply(left: Number, mark: &str, right: Number) -> Option<Number> {
    if let (Number::Int(a), Number::Int(b)) = (left, right)
        && mark != "/"
        && (mark != "**" || b >= 0)
    {
        let floor = || {
            a.checked_div(b).map(|quotient| quotient - i128::from(a % b != 0 && (a < 0) != (b < 0)))
        };
        return Some(Number::Int(match mark {
            "+" => a.checked_add(b)?,
            "-" => a.checked_sub(b)?,
            "*" => a.checked_mul(b)?,
            "//" => floor()?,
            "%" => a.checked_sub(floor()?.checked_mul(b)?)?,
            _ => a.checked_pow(b.try_into().ok()?)?,
        }));
    }
    let (a, b) = (left.float(), right.float());
    let result = match mark {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "**" => libm::pow(a, b),
        _ if b == 0.0 => return None,
        "/" => a / b,
        "//" => libm::floor(a / b),
        _ => {
            libm::fmod(a, b)
                + if libm::fmod(a, b) != 0.0 && (a < 0.0) != (b < 0.0) { b } else { 0.0 }
        }
    };
    sound(result, &[left, right])
}

/// Infinity and NaN come only from the same going in.
fn sound(result: f64, from: &[Number]) -> Option<Number> {
    (result.is_finite() || from.iter().any(|number| !number.float().is_finite()))
        .then_some(Number::Float(result))
}

fn call(name: &str, arguments: &[Number]) -> Option<Number> {
    let whole = |number: f64| Number::Float(number).whole().map(Number::Int);
    let floats: Vec<f64> = arguments.iter().map(|number| number.float()).collect();
    let result = match (name, &floats[..]) {
        ("min", [_, _, ..]) => {
            return arguments.iter().copied().min_by(|a, b| a.float().total_cmp(&b.float()));
        }
        ("max", [_, _, ..]) => {
            return arguments.iter().copied().max_by(|a, b| a.float().total_cmp(&b.float()));
        }
        ("abs", [x]) => {
            return apply(Number::Int(if *x < 0.0 { -1 } else { 1 }), "*", arguments[0]);
        }
        ("int" | "trunc", [x]) => return whole(libm::trunc(*x)),
        ("floor", [x]) => return whole(libm::floor(*x)),
        ("ceil", [x]) => return whole(libm::ceil(*x)),
        ("round", [x]) => return whole(libm::rint(*x)),
        ("float", [x]) => *x,
        ("fabs", [x]) => x.abs(),
        ("sqrt", [x]) => x.sqrt(),
        ("exp", [x]) => libm::exp(*x),
        ("log", [x]) => libm::log(*x),
        ("log", [x, base]) => libm::log(*x) / libm::log(*base),
        ("log2", [x]) => libm::log2(*x),
        ("log10", [x]) => libm::log10(*x),
        ("pow", [x, y]) => libm::pow(*x, *y),
        ("hypot", [x, y]) => libm::hypot(*x, *y),
        ("sin", [x]) => libm::sin(*x),
        ("cos", [x]) => libm::cos(*x),
        ("tan", [x]) => libm::tan(*x),
        ("asin", [x]) => libm::asin(*x),
        ("acos", [x]) => libm::acos(*x),
        ("atan", [x]) => libm::atan(*x),
        ("atan2", [y, x]) => libm::atan2(*y, *x),
        ("radians", [x]) => x.to_radians(),
        ("degrees", [x]) => x.to_degrees(),
        _ => return None,
    };
    sound(result, arguments)
}

#[cfg(test)]
mod tests {
    use super::Number::{Float, Int};
    use super::*;

    #[test]
    fn arithmetic_is_pythons() {
        for (text, number) in [
            ("1/4.", Float(0.25)),
            ("4/2", Float(2.0)),
            ("-2**2 + 2**3**2", Int(508)),
            ("2**-1", Float(0.5)),
            ("-7//2", Int(-4)),
            ("-7%2", Int(1)),
            ("0x1e+1_000", Int(1030)),
            ("010", Int(10)),
            ("1e-1*(2+3)", Float(0.5)),
            ("math.sqrt(16)", Float(4.0)),
            ("max(1, floor(pi))", Int(3)),
            ("-inf", Float(f64::NEG_INFINITY)),
        ] {
            assert_eq!(evaluate(text), Some(number), "{text}");
        }
    }

    #[test]
    fn nothing_else_is_evaluated() {
        for text in [
            "",
            "1 2",
            "1,5",
            "1/0",
            "sqrt(-1)",
            "9**9**9",
            "True",
            "__import__('os')",
            "open(1)",
            &"(".repeat(100_000),
            &"-".repeat(100_000),
        ] {
            assert_eq!(evaluate(text), None, "{}", crate::base::text::clip(text, 20));
        }
    }
}
