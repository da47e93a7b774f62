//! XML, within a limit of nesting.

use roxmltree::{Document, ParsingOptions};

/// The parser recurses once for each level, and no format that is read needs more than a few.
pub const MAX_DEPTH: usize = 64;

/// The rest of the text after the markup that it starts with, and how that changes the depth.
fn skip_markup(text: &str) -> Option<(&str, isize)> {
    for (start, end) in [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")] {
        if let Some(inner) = text.strip_prefix(start) {
            return Some((inner.split_once(end)?.1, 0));
        }
    }
    // A declaration's entities may hold elements, so those count too.
    if text.starts_with('!') {
        return Some((text, 0));
    }
    let mut quote = None;
    let end = text.find(|letter| {
        match quote {
            Some(open) if open == letter => quote = None,
            None if matches!(letter, '"' | '\'') => quote = Some(letter),
            _ => {}
        }
        quote.is_none() && letter == '>'
    })?;
    let change = if text.starts_with('/') { -1 } else { isize::from(!text[..end].ends_with('/')) };
    Some((&text[end..], change))
}

/// Parses a document.
///
/// # Errors
///
/// The line and the cause, if it is not valid or is nested beyond [`MAX_DEPTH`].
pub fn parse(text: &str) -> Result<Document<'_>, (u32, String)> {
    let (mut rest, mut depth) = (text, 0usize);
    while let Some((after, change)) = rest.split_once('<').and_then(|(_, markup)| skip_markup(markup)) {
        rest = after;
        depth = depth.saturating_add_signed(change);
        if depth > MAX_DEPTH {
            let line = text[..text.len() - rest.len()].lines().count() as u32;
            return Err((line, format!("elements are nested more than {MAX_DEPTH} deep")));
        }
    }
    Document::parse_with_options(text, ParsingOptions { allow_dtd: true, ..Default::default() })
        .map_err(|error| (error.pos().row, format!("not valid XML: {error}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn depth_is_counted_whatever_quotes_and_comments_say() {
        for level in ["<a>", "<a b='/>'>", "<a><!-- </a> -->", "<a><![CDATA[</a>]]>"] {
            assert!(parse(&(level.repeat(MAX_DEPTH) + &"</a>".repeat(MAX_DEPTH))).is_ok());
            assert!(parse(&level.repeat(100_000)).unwrap_err().1.contains("nested"), "{level}");
        }
        assert!(parse(&format!("<a>{}</a>", "<b/><!-- <c> -->".repeat(100))).is_ok());
    }
}
