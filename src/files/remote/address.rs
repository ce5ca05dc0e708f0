//! A URL taken apart, and where a redirect from it leads.

use base64::Engine;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, percent_encode};
use ureq::http::Uri;

use crate::support::url::has_sound_port;

/// What people paste into a URL though it may not stand there. Bytes beyond ASCII are escaped too.
const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`');

/// Where a request goes. It has no `Debug` form, since it may hold secrets.
#[derive(Clone)]
pub struct Address {
    /// The URL without its user, password and fragment. Its scheme is `http` or `https`.
    pub uri: Uri,
    /// The value of the header `Authorization`, if the URL names a user.
    pub authorization: Option<String>,
}

impl Address {
    /// Gives `None` for all but a valid URL of HTTP or HTTPS.
    pub fn parse(url: &[u8]) -> Option<Self> {
        let url = percent_encode(url, ESCAPED).to_string();
        let (scheme, rest) = url.split('#').next()?.split_once("://")?;
        let scheme = scheme.to_ascii_lowercase();
        let (authority, target) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        let (user, host) = match authority.rsplit_once('@') {
            Some((user, host)) => (Some(user), host),
            None => (None, authority),
        };
        if !matches!(&*scheme, "http" | "https") || !has_sound_port(host.as_bytes()) {
            return None;
        }
        let target = target.strip_prefix('/').unwrap_or(target);
        let uri: Uri = format!("{scheme}://{host}/{target}").parse().ok()?;
        let has_host = uri.host().is_some_and(|host| !host.is_empty());
        has_host.then(|| Self { uri, authorization: user.map(basic_authorization) })
    }

    pub fn is_https(&self) -> bool {
        self.uri.scheme_str() == Some("https")
    }

    pub fn host(&self) -> &str {
        self.uri.host().unwrap_or_default()
    }

    pub fn port(&self) -> u16 {
        self.uri.port_u16().unwrap_or(if self.is_https() { 443 } else { 80 })
    }

    /// Where the header `Location` of a redirect leads. The password goes along only to the same
    /// scheme, host and port.
    pub fn redirected(&self, location: &[u8]) -> Option<Self> {
        let scheme = self.uri.scheme_str()?;
        let origin = format!("{scheme}://{}", self.uri.authority()?);
        let path = self.uri.path();
        let first_mark = location.iter().find(|byte| b":/?#".contains(byte));
        let prefix = match location {
            _ if first_mark == Some(&b':') => String::new(),
            [b'/', b'/', ..] => format!("{scheme}:"),
            [b'/', ..] => origin,
            [b'?', ..] => origin + path,
            _ => origin + &path[..=path.rfind('/')?],
        };
        let mut next = Self::parse(&[prefix.as_bytes(), location].concat())?;
        let is_same_origin = (next.is_https(), next.port()) == (self.is_https(), self.port())
            && next.host().eq_ignore_ascii_case(self.host());
        if is_same_origin && next.authorization.is_none() {
            next.authorization.clone_from(&self.authorization);
        }
        Some(next)
    }
}

/// `user` is a name, or a name and a password with a colon between.
fn basic_authorization(user: &str) -> String {
    let mut credentials: Vec<u8> = percent_decode_str(user).collect();
    if !user.contains(':') {
        credentials.push(b':');
    }
    format!("Basic {}", base64::prelude::BASE64_STANDARD.encode(credentials))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_is_escaped_and_loses_its_user_and_fragment() {
        let address = Address::parse("HTTP://ann:p%40ss@host:81/é b%2F?x=/@#y".as_bytes()).unwrap();
        assert_eq!(address.uri, "http://host:81/%C3%A9%20b%2F?x=/@");
        assert_eq!(address.authorization.unwrap(), "Basic YW5uOnBAc3M=");
        for invalid in ["http://", "http:///a", "http://ann:se/cret@host/a", "file://host/a"] {
            assert!(Address::parse(invalid.as_bytes()).is_none(), "{invalid}");
        }
    }

    #[test]
    fn a_redirect_keeps_the_password_only_within_its_origin() {
        let from = Address::parse(b"http://ann:secret@host/a/b?c").unwrap();
        for (location, expected, keeps_password) in [
            ("d?e=http://f", "http://host/a/d?e=http://f", true),
            ("/d", "http://host/d", true),
            ("?d", "http://host/a/b?d", true),
            ("http://host:80/d", "http://host:80/d", true),
            ("//other/d", "http://other/d", false),
            ("http://host:81/d", "http://host:81/d", false),
        ] {
            let to = from.redirected(location.as_bytes()).unwrap();
            assert_eq!(to.uri, expected);
            assert_eq!(to.authorization.is_some(), keeps_password, "{location}");
        }
        assert!(from.redirected(b"file:///a").is_none());
    }
}
