//! What each file under src/ imports and defines, apart from its tests.

use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The names from the root of the crate down to a module or an item.
pub type ModulePath = Vec<String>;

pub struct SourceFile {
    /// Its path under src/.
    pub name: String,
    pub module: ModulePath,
    /// Every path that starts with `crate`, `super` or a child module, in a `use` or elsewhere.
    pub imports: Vec<ModulePath>,
}

impl SourceFile {
    pub fn all() -> Vec<Self> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
        let paths =
            walkdir::WalkDir::new(&root).into_iter().map(|entry| entry.unwrap().into_path());
        let is_code = |path: &Path| path.extension().is_some_and(|suffix| suffix == "rs");
        let read = |path: &Path| {
            let name = path.strip_prefix(&root).unwrap().to_str().unwrap();
            Self::parse(name, &std::fs::read_to_string(path).unwrap())
        };
        let code = paths.filter(|path| is_code(path) && !path.ends_with("tests.rs"));
        code.map(|path| read(&path)).collect()
    }

    pub fn parse(name: &str, code: &str) -> Self {
        let mut module: ModulePath =
            name.trim_end_matches(".rs").split('/').map(From::from).collect();
        module.pop_if(|last| ["mod", "lib", "main"].contains(&last.as_str()));
        let tokens = without_tests(code.parse().unwrap());
        let children = names_after(&["mod"], &tokens);
        let mut file = Self { name: name.into(), module, imports: Vec::new() };
        file.scan(&tokens, &children);
        file
    }

    fn scan(&mut self, tokens: &[TokenTree], children: &[String]) {
        let mut rest = tokens;
        while let Some(token) = rest.first() {
            let word = token.to_string();
            let is_start = ["crate", "super"].contains(&word.as_str()) || children.contains(&word);
            if is_start && after_colons(&rest[1..]).is_some() {
                rest = self.read_path(rest, self.module.clone());
                continue;
            }
            if let TokenTree::Group(group) = token {
                self.scan(&without_tests(group.stream()), children);
            }
            rest = &rest[1..];
        }
    }

    /// Reads a path, or a tree of them as in a `use`, relative to `path`. Returns what follows it.
    fn read_path<'a>(&mut self, tokens: &'a [TokenTree], mut path: ModulePath) -> &'a [TokenTree] {
        let Some((first, rest)) = tokens.split_first() else { return tokens };
        if let TokenTree::Group(group) = first {
            let branches = Vec::from_iter(group.stream());
            for branch in branches.split(|token| token.to_string() == ",") {
                self.read_path(branch, path.clone());
            }
            return rest;
        }
        match first.to_string().as_str() {
            // The root of the program is bin/ssszip.
            "crate" => path.truncate(if self.name.starts_with("bin/") { 2 } else { 0 }),
            "super" => drop(path.pop()),
            "self" => {}
            name => path.push(name.into()),
        }
        match after_colons(rest) {
            Some(rest) => self.read_path(rest, path),
            None => {
                self.imports.push(path);
                rest
            }
        }
    }
}

/// The module whose file defines what `path` names, also where a mod.rs passes the name on.
pub fn defining_module(files: &[SourceFile], path: &[String]) -> ModulePath {
    let holders = files.iter().filter(|file| path.starts_with(&file.module));
    let Some(holder) = holders.max_by_key(|file| file.module.len()) else { return Vec::new() };
    let item = path.get(holder.module.len());
    let passes_on = |import: &&ModulePath| {
        import.starts_with(&holder.module)
            && import.len() > holder.module.len() + 1
            && import.last() == item
            && import.get(holder.module.len()) != item
    };
    match holder.imports.iter().find(passes_on) {
        Some(import) => defining_module(files, import),
        None => holder.module.clone(),
    }
}

fn after_colons(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    let is_colon = |token: &TokenTree| matches!(token, TokenTree::Punct(p) if p.as_char() == ':');
    let (colons, rest) = tokens.split_at_checked(2)?;
    colons.iter().all(is_colon).then_some(rest)
}

fn names_after(keywords: &[&str], tokens: &[TokenTree]) -> Vec<String> {
    let name = |pair: &[TokenTree]| match pair {
        [TokenTree::Ident(keyword), TokenTree::Ident(name)] => {
            keywords.iter().any(|wanted| keyword == wanted).then(|| name.to_string())
        }
        _ => None,
    };
    tokens.windows(2).filter_map(name).collect()
}

/// Leaves out each item under `#[cfg(test)]` or `#[cfg(all(test, ...))]`.
fn without_tests(stream: TokenStream) -> Vec<TokenTree> {
    let ends_item = |token: &TokenTree| match token {
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        other => other.to_string() == ";",
    };
    let mut kept = Vec::new();
    let mut tokens = stream.into_iter();
    while let Some(token) = tokens.next() {
        let text = token.to_string().replace(' ', "");
        if text == "[cfg(test)]" || text.starts_with("[cfg(all(test,") {
            tokens.find(ends_item);
        } else {
            kept.push(token);
        }
    }
    kept
}
