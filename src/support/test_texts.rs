//! Texts for the unit tests.

use proptest::prelude::*;

/// `len` bytes below `alphabet`, the same for the same `seed`.
pub fn random_bytes(len: usize, alphabet: usize, seed: u64) -> Vec<u8> {
    let hash = |at: usize| xxhash_rust::xxh3::xxh3_64_with_seed(&at.to_le_bytes(), seed);
    (0..len).map(|at| (hash(at) % alphabet as u64) as u8).collect()
}

pub fn random_bases(len: usize, seed: u64) -> Vec<u8> {
    random_bytes(len, 4, seed).iter().map(|&base| b"ACGT"[usize::from(base)]).collect()
}

pub fn fibonacci_word(len: usize) -> Vec<u8> {
    let (mut word, mut previous_len) = (b"ab".to_vec(), 1);
    while word.len() < len {
        let word_len = word.len();
        word.extend_from_within(..previous_len);
        previous_len = word_len;
    }
    word.truncate(len);
    word
}

/// Random, constant and Fibonacci texts, with lengths around 0, τ, 2τ and 3τ, and a longer one.
pub fn edge_texts(tau: usize) -> Vec<Vec<u8>> {
    let around = (1..=3).flat_map(|times| times * tau - 2..=times * tau + 1);
    let kinds = |len| [random_bytes(len, 256, 0), vec![0; len], fibonacci_word(len)];
    let all_values = (0..=255).cycle().take(8 * tau + 256).collect();
    [0, 1, 8 * tau].into_iter().chain(around).flat_map(kinds).chain([all_values]).collect()
}

/// A mix of random stretches, copies of earlier ones and tandem repeats, of at most `max_len`
/// bytes.
pub fn any_text(max_len: usize) -> impl Strategy<Value = Vec<u8>> {
    let step = (0..3u8, 1..=max_len / 4, any::<u64>());
    let alphabet = prop::sample::select(vec![2, 4, 256]);
    (prop::collection::vec(step, 0..12), alphabet).prop_map(move |(steps, alphabet)| {
        let mut text = Vec::new();
        for (kind, len, seed) in steps {
            if kind == 0 || text.is_empty() {
                text.extend(random_bytes(len, alphabet, seed));
                continue;
            }
            let reach = if kind == 1 { text.len() } else { text.len().min(24) };
            let distance = 1 + seed as usize % reach;
            (0..len).for_each(|_| text.push(text[text.len() - distance]));
        }
        text.truncate(max_len);
        text
    })
}
