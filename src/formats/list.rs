//! Text as a list: `a, "b,c"`, `["a", "b"]`, or one item a line.

use toml_parser::Source;

use super::MOST_ITEMS;

pub(crate) const TOO_LONG: &str = "a list has more than the limit of 100000 items";

const UNCLOSED: &str = "a quote is not closed";

/// Reads the quoted text at the start of `text`, and returns it with what follows.
///
/// Backslashes are literal. The exception is `"""…"""`, which takes TOML's escapes, so that INI
/// files and variables have one way to hold any text.
pub(crate) fn quoted(text: &str) -> Option<Result<(String, &str), &'static str>> {
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    if text.starts_with("\"\"\"") || text.starts_with("'''") {
        let (source, mut content, mut error) = (Source::new(text), String::new(), None);
        let token = source.lex().next()?;
        let _ = source.get(token)?.decode_scalar(&mut content, &mut error);
        let read = error.is_none().then(|| (content, &text[token.span().end()..]));
        return Some(read.ok_or("text in triple quotes is not closed or has a bad escape"));
    }
    Some(
        text[1..]
            .split_once(quote)
            .map(|(content, rest)| (content.to_owned(), rest))
            .ok_or(UNCLOSED),
    )
}

/// The length of the text in triple quotes that `text` starts with, or all of it if they never close.
pub(super) fn triple_quoted_length(text: &str) -> usize {
    Source::new(text).lex().next().map_or(text.len(), |token| token.span().end())
}

/// The items of a list that has one a line. Commas are part of an item, and quotes around a whole
/// line are not.
pub(crate) fn lines<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<String> {
    let item = |line: &str| match quoted(line) {
        Some(Ok((content, "" | ","))) => content,
        _ => line.to_owned(),
    };
    lines.map(str::trim).filter(|line| !line.is_empty()).take(MOST_ITEMS + 1).map(item).collect()
}

/// Splits at `delimiter`. Space around an item is dropped, and so is an empty item that is not quoted.
pub(crate) fn split(text: &str, delimiter: char) -> Result<Vec<String>, &'static str> {
    let text = text.trim();
    if text.starts_with('[')
        && text.ends_with(']')
        && items(&text[1..text.len() - 1], ',') == Err(TOO_LONG)
    {
        return Err(TOO_LONG);
    } else if let Some(items) = bracketed(text) {
        return Ok(items);
    }
    if text.contains('\n') && !text.starts_with(['"', '\'']) {
        let items = lines(text.lines());
        return if items.len() > MOST_ITEMS { Err(TOO_LONG) } else { Ok(items) };
    }
    Ok(items(text, delimiter)?.into_iter().map(|(item, _)| item).collect())
}

/// Reads a list of lists, as TOML writes it: `[["a", "b"], ["c"]]`.
pub(crate) fn nested(text: &str) -> Option<Vec<Vec<String>>> {
    let inside = text.trim().strip_prefix('[')?.strip_suffix(']')?;
    let lists =
        items(Some(inside).filter(|inside| inside.trim_start().starts_with('['))?, ',').ok()?;
    let mut count = 0;
    let mut within_limit = |items: &Vec<String>| {
        count += items.len();
        count <= MOST_ITEMS
    };
    lists.iter().map(|(text, _)| bracketed(text).filter(&mut within_limit)).collect()
}

/// Reads a list in brackets. `[::1]` and `[a-z]` are single items, so brackets make a list only
/// around quoted items, numbers or several items.
fn bracketed(text: &str) -> Option<Vec<String>> {
    let items = items(text.strip_prefix('[')?.strip_suffix(']')?, ',').ok()?;
    let fits = |(item, quoted): &(String, bool)| {
        *quoted || item.parse::<f64>().is_ok() || items.len() > 1 && !item.contains(['[', ']'])
    };
    items.iter().all(fits).then(|| items.iter().map(|(item, _)| item.clone()).collect())
}

/// Each item of a list, and whether it was quoted.
fn items(mut rest: &str, delimiter: char) -> Result<Vec<(String, bool)>, &'static str> {
    let (mut items, mut heeds_brackets) = (Vec::new(), delimiter == ',');
    loop {
        rest = rest.trim_start();
        if items.len() > MOST_ITEMS {
            return Err(TOO_LONG);
        } else if rest.is_empty() {
            return Ok(items);
        }
        let inside = quoted(rest).transpose()?;
        let from = inside.as_ref().map_or(0, |(_, after)| rest.len() - after.len());
        let outside = heeds_brackets.then(|| comma_outside_brackets(&rest[from..])).flatten();
        // After a bracket that never closes, looking for others would take quadratic time.
        heeds_brackets = outside.is_some();
        let end =
            outside.or_else(|| rest[from..].find(delimiter)).map_or(rest.len(), |at| from + at);
        match inside {
            Some((content, _)) if rest[from..end].trim().is_empty() => items.push((content, true)),
            _ if end > 0 => items.push((rest[..end].trim_end().to_owned(), false)),
            _ => {}
        }
        rest = rest[end..].strip_prefix(delimiter).unwrap_or_default();
    }
}

/// The offset of the first comma outside `{}`, `[]` and `()`, or of the end. `None` if one stays open.
fn comma_outside_brackets(text: &str) -> Option<usize> {
    let mut depth = 0usize;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'{' | b'[' | b'(' => depth += 1,
            b'}' | b']' | b')' => depth = depth.saturating_sub(1),
            b',' if depth == 0 => return Some(at),
            _ => {}
        }
    }
    (depth == 0).then_some(text.len())
}

pub(crate) const NUMBER_COMMA: &str = "a comma separates the items of a list; write numbers with a decimal point and no thousands separator";

/// Whether unquoted `text` of unknown type could be one number as well as a list, as `1,000` could.
pub(crate) fn is_one_number_or_two(text: &str) -> bool {
    !text.contains(char::is_alphabetic) && !text.starts_with('[') && has_number_comma(text)
}

/// Whether a comma in a list of numbers looks like a decimal comma or a thousands separator:
/// `1,000`, `0,05`, or `1,5, 2,5`.
pub(crate) fn has_number_comma(text: &str) -> bool {
    let pieces: Vec<&str> = text.trim().split(',').take(MOST_ITEMS).collect();
    let digit = |c: char| c.is_ascii_digit();
    let tight =
        || pieces.windows(2).filter(|pair| pair[0].ends_with(digit) && pair[1].starts_with(digit));
    let spaced = pieces.iter().any(|piece| piece.starts_with(' '));
    tight()
        .any(|pair| spaced || pair[1].strip_prefix('0').is_some_and(|rest| rest.starts_with(digit)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splits() {
        for (text, expected) in [
            ("", &[][..]),
            ("a, b ,c,", &["a", "b", "c"]),
            ("a,\"b,c\"", &["a", "b,c"]),
            ("'', ' x '", &["", " x "]),
            ("it's, 5\"", &["it's", "5\""]),
            ("\"a,b\" c, d", &["\"a,b\" c", "d"]),
            ("[\"a\", 'b']", &["a", "b"]),
            ("[a, b]", &["a", "b"]),
            ("[1]", &["1"]),
            ("*.{rs,txt},f(a,[b,c]),d", &["*.{rs,txt}", "f(a,[b,c])", "d"]),
            (":(,b", &[":(", "b"]),
            ("[]", &[]),
            ("[::1]", &["[::1]"]),
            ("[::1], [::2]", &["[::1]", "[::2]"]),
            ("a,b\nc", &["a,b", "c"]),
            (r#""""a\n\"""", b"#, &["a\n\"", "b"]),
        ] {
            assert_eq!(split(text, ',').unwrap(), expected, "{text}");
        }
        assert_eq!(split("a b  'c d'", ' ').unwrap(), ["a", "b", "c d"]);
        assert_eq!(split("a,\"b", ','), Err(UNCLOSED));
    }

    #[test]
    fn commas_inside_numbers() {
        assert!(["1,000", "0,05", "1,5, 2,5"].into_iter().all(has_number_comma));
        assert!(!["1,2,0", "80,443", "1, 000", "1,0.5"].into_iter().any(has_number_comma));
    }
}
