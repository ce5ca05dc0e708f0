//! The posts between which the upper rungs run. They cost a small share of what samples do.
//!
//! Every eight bytes in a row give a *mark* of one byte, which vector instructions make for 32
//! positions at once. About one mark in 256 has the value [`POST_MARK`]. The marks on both sides of
//! such a place give it a name, and the zeros at the end of that name are its *rank*. So equal
//! text has equal posts, and half of the posts of each rank have the next rank too.
//!
//! ```text
//! marks   07 c2 5a [1b] 90 33 e1 48 02 [1b] 77 ...
//! posts             rank 0                rank 3
//! ```
//!
//! Eight bases and their reverse complement have the same mark, so the other strand has the same
//! posts in the opposite order. Unlike samples, posts carry no guarantee: some text has none.
//! Whatever they fail to find is left to the lower rungs.

#[cfg(target_arch = "x86_64")]
mod avx2;

use super::rungs::scramble;
use crate::matching::sync::Strands;

/// About the distance between two posts of any rank.
pub const POST_SPACING: usize = 1 << u8::BITS;
/// The bytes that make one mark.
pub const MARK_SPAN: usize = 8;
/// The mark at which a post stands. It is not 0, which is the mark of a run. But it is small, since
/// text of digits gives only small marks and should have posts too.
const POST_MARK: u8 = 0x1b;
/// So many marks on each side of a post make its name.
const CONTEXT: usize = 8;
/// The marks that are made in one step, so that they stay in the first cache.
const TILE_LEN: usize = 8 << 10;
/// The marks whose posts fit the bits of one word, and the bytes that they are made from.
const GROUP: usize = 64;
type GroupText = [u8; GROUP + MARK_SPAN - 1];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Post {
    /// Where the bytes of its mark start.
    pub position: usize,
    pub name: u64,
    /// The squares of all marks before it, added up. The difference between two posts is a hash of
    /// the text between them that is the same on both strands.
    pub sum_before: u32,
}

impl Post {
    pub fn rank(&self) -> u32 {
        self.name.trailing_zeros()
    }
}

/// The posts of `text` that have at least `min_rank`, in rising order.
pub fn find(text: &[u8], strands: Strands, min_rank: u32) -> Vec<Post> {
    #[cfg(target_arch = "x86_64")]
    if let Some(posts) = avx2::find(text, strands, min_rank) {
        return posts;
    }
    find_portably(text, strands, min_rank)
}

fn find_portably(text: &[u8], strands: Strands, min_rank: u32) -> Vec<Post> {
    match strands {
        Strands::One => scan(text, min_rank, |text, marks| mark_group(text, marks, mark_of_bytes)),
        Strands::Both => scan(text, min_rank, |text, marks| mark_group(text, marks, mark_of_bases)),
    }
}

/// Finds the posts tile by tile. `mark_group` makes the marks of a group, and returns a bit for
/// each that is [`POST_MARK`].
#[inline(always)]
fn scan(
    text: &[u8],
    min_rank: u32,
    mark_group: impl Fn(&GroupText, &mut [u8; GROUP]) -> u64,
) -> Vec<Post> {
    /// The marks of a tile that have all of their context in it.
    const INNER_LEN: usize = TILE_LEN - 2 * CONTEXT;
    let inner_total = (text.len() + 1).saturating_sub(MARK_SPAN + 2 * CONTEXT);
    let mut marks = [0; TILE_LEN];
    let mut places = [0u16; TILE_LEN + 1];
    let mut posts = Vec::new();
    let mut sum = 0u32;
    for start in (0..inner_total).step_by(INNER_LEN) {
        let inner = CONTEXT..CONTEXT + INNER_LEN.min(inner_total - start);
        let mut count = 0;
        let groups = marks[..(inner.end + CONTEXT).next_multiple_of(GROUP)].as_chunks_mut().0;
        for (first, group) in (0..).step_by(GROUP).zip(groups) {
            let rest = &text[start + first..];
            let mut post_bits = match rest.first_chunk() {
                Some(whole) => mark_group(whole, group),
                None => mark_group(&padded(rest), group),
            };
            // A group has one place or none, as a rule, and a branch could not foresee which.
            loop {
                places[count] = first as u16 + post_bits.trailing_zeros() as u16;
                count += usize::from(post_bits != 0);
                post_bits &= post_bits.wrapping_sub(1);
                if post_bits == 0 {
                    break;
                }
            }
        }
        let mut summed = inner.start;
        for at in places[..count].iter().map(|&at| usize::from(at)).filter(|at| inner.contains(at))
        {
            let around = marks[at - CONTEXT..].first_chunk().expect("a tile has its context");
            let name = name_of(around);
            if name.trailing_zeros() >= min_rank && stands_alone(around) {
                sum = sum.wrapping_add(sum_of_squares(&marks[summed..at]));
                summed = at;
                posts.push(Post { position: start + at, name, sum_before: sum });
            }
        }
        sum = sum.wrapping_add(sum_of_squares(&marks[summed..inner.end]));
    }
    posts
}

#[cold]
fn padded(rest: &[u8]) -> GroupText {
    std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0))
}

/// The loops have fixed lengths, so that the compiler can turn them into vector code.
#[inline(always)]
fn mark_group(text: &GroupText, marks: &mut [u8; GROUP], mark_of: impl Fn(&[u8]) -> u8) -> u64 {
    for (at, mark) in marks.iter_mut().enumerate() {
        *mark = mark_of(&text[at..at + MARK_SPAN]);
    }
    if marks.iter().fold(true, |is_bare, &mark| is_bare & (mark != POST_MARK)) {
        return 0;
    }
    marks.iter().rev().fold(0, |bits, &mark| bits << 1 | u64::from(mark == POST_MARK))
}

/// The bases of `span` are paired from the outside in. Bits 1 and 2 tell A, C, G and T apart, and
/// the other strand flips bit 2 of each. So the two of a pair differ alike on both strands.
#[inline(always)]
fn mark_of_bases(span: &[u8]) -> u8 {
    let pair = |outer: usize| (span[outer] ^ span[7 - outer]) & 0b110;
    pair(0) >> 1 | pair(1) << 1 | pair(2) << 3 | pair(3) << 5
}

#[inline(always)]
fn mark_of_bytes(span: &[u8]) -> u8 {
    let pair = |outer: usize| span[outer].wrapping_sub(span[7 - outer]);
    ((pair(0) << 1 ^ pair(1)) << 1).wrapping_add(pair(2)) << 1 ^ pair(3)
}

/// A name from the marks `around` a post, which is the same in either order of them.
#[inline(always)]
fn name_of(around: &[u8; 2 * CONTEXT + 1]) -> u64 {
    let before = u64::from_le_bytes(*around.first_chunk().expect("a context is a word"));
    let after = u64::from_be_bytes(*around.last_chunk().expect("a context is a word"));
    scramble(before.min(after).rotate_left(29).wrapping_add(before.max(after)))
}

/// Text with a short period would have a post in every period, so crowded ones do not count.
#[inline(always)]
fn stands_alone(around: &[u8; 2 * CONTEXT + 1]) -> bool {
    around.iter().map(|&mark| u8::from(mark == POST_MARK)).sum::<u8>() == 1
}

/// The marks count as signed, for which processors have an instruction that squares and adds.
#[inline(always)]
fn sum_of_squares(marks: &[u8]) -> u32 {
    marks.iter().fold(0, |sum, &mark| sum.wrapping_add(i32::from(mark as i8).pow(2) as u32))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::test_texts::{random_bases, random_bytes};
    use crate::text::strand::reverse_complement;

    /// The definition, without tiles or skips.
    fn naive(text: &[u8], strands: Strands, min_rank: u32) -> Vec<Post> {
        let mark_of = if strands == Strands::One { mark_of_bytes } else { mark_of_bases };
        let marks: Vec<u8> = text.windows(MARK_SPAN).map(mark_of).collect();
        let mut posts = Vec::new();
        let mut sum_before = 0;
        for (position, around) in (CONTEXT..).zip(marks.windows(2 * CONTEXT + 1)) {
            let around = around.try_into().unwrap();
            let post = Post { position, name: name_of(around), sum_before };
            if marks[position] == POST_MARK && stands_alone(around) && post.rank() >= min_rank {
                posts.push(post);
            }
            sum_before = sum_before.wrapping_add(sum_of_squares(&marks[position..=position]));
        }
        posts
    }

    #[test]
    fn posts_equal_the_definition_at_any_length() {
        for len in (0..40).chain([1000, TILE_LEN + 6, TILE_LEN + 7, TILE_LEN + 8, 100_000]) {
            for (text, strands) in
                [(random_bases(len, 1), Strands::Both), (random_bytes(len, 26, 2), Strands::One)]
            {
                for min_rank in [0, 2] {
                    let expected = naive(&text, strands, min_rank);
                    assert_eq!(find(&text, strands, min_rank), expected);
                    assert_eq!(find_portably(&text, strands, min_rank), expected);
                }
            }
        }
    }

    #[test]
    fn the_other_strand_has_the_same_posts() {
        let mut text = random_bases(100_000, 1);
        let forward = find(&text, Strands::Both, 0);
        reverse_complement(&mut text);
        let reverse = find(&text, Strands::Both, 0);
        let mirrored = |post: &Post| (text.len() - MARK_SPAN - post.position, post.name);
        assert!((300..450).contains(&forward.len()), "{}", forward.len());
        assert!(
            forward.iter().map(mirrored).eq(reverse.iter().rev().map(|p| (p.position, p.name)))
        );
    }

    #[test]
    fn text_with_a_short_period_has_no_posts() {
        for seed in 0..500 {
            let text = random_bases(1 + seed as usize % CONTEXT, seed).repeat(100);
            assert_eq!(find(&text, Strands::Both, 0), []);
        }
    }
}
