//! Chooses the proxy for an address from the usual variables.
//!
//! ureq can read them too, but takes one proxy for both schemes, and its `no_proxy=example.org`
//! does not cover `data.example.org`. People expect what curl does.

use std::net::IpAddr;

use super::address::Address;

/// The variables, as they were when the file was opened.
#[derive(Default)]
pub struct Proxies {
    http: Option<String>,
    https: Option<String>,
    /// The hosts that are reached directly, with commas between.
    exempt: String,
}

impl Proxies {
    pub fn from_environment() -> Self {
        let variable = |name: &str| {
            let values = [name.to_owned(), name.to_ascii_uppercase()].map(std::env::var);
            values.into_iter().flatten().find(|value| !value.is_empty())
        };
        Self {
            http: variable("http_proxy").or_else(|| variable("all_proxy")),
            https: variable("https_proxy").or_else(|| variable("all_proxy")),
            exempt: variable("no_proxy").unwrap_or_default(),
        }
    }

    /// The URL of the proxy through which `address` is reached, if there is one.
    pub fn choose(&self, address: &Address) -> Option<&str> {
        let is_exempt = self.exempt.split([',', ' ']).any(|entry| covers(entry, address));
        let proxy = if address.is_https() { &self.https } else { &self.http };
        proxy.as_deref().filter(|_| !is_exempt)
    }
}

/// Whether `entry` of `no_proxy` covers `address`. It is `*`, a network, or a host or domain with
/// or without a port.
fn covers(entry: &str, address: &Address) -> bool {
    let bare = |host: &str| host.trim_matches(['[', ']']).to_ascii_lowercase();
    let host = bare(address.host());
    if let Some((network, bits)) = entry.split_once('/') {
        return is_in_network(&host, network, bits).unwrap_or(false);
    }
    let without_port = entry.strip_suffix(&format!(":{}", address.port())).unwrap_or(entry);
    let domain = bare(without_port.trim_start_matches(['*', '.']));
    entry == "*" || host == domain || !domain.is_empty() && host.ends_with(&format!(".{domain}"))
}

fn is_in_network(host: &str, network: &str, bits: &str) -> Option<bool> {
    let shared_bits = match (host.parse().ok()?, network.parse().ok()?) {
        (IpAddr::V4(host), IpAddr::V4(network)) => {
            (host.to_bits() ^ network.to_bits()).leading_zeros()
        }
        (IpAddr::V6(host), IpAddr::V6(network)) => {
            (host.to_bits() ^ network.to_bits()).leading_zeros()
        }
        _ => return None,
    };
    Some(shared_bits >= bits.parse().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scheme_chooses_the_proxy_and_no_proxy_covers_domains_and_networks() {
        let proxies = Proxies {
            http: Some("plain".into()),
            https: Some("secure".into()),
            exempt: "a.test, .b.test,c.test:81,192.0.2.0/25,::1,".into(),
        };
        for (url, expected) in [
            ("http://other.test", Some("plain")),
            ("https://data.test", Some("secure")),
            ("https://x.A.test", None),
            ("http://b.test", None),
            ("http://c.test:81", None),
            ("http://c.test", Some("plain")),
            ("http://192.0.2.127", None),
            ("http://192.0.2.128", Some("plain")),
            ("http://[::1]:81", None),
        ] {
            assert_eq!(proxies.choose(&Address::parse(url.as_bytes()).unwrap()), expected, "{url}");
        }
    }
}
