// The validators of email, web and IP addresses.
/* global yiron */

(() => {
  "use strict";

  /** @param {string} text */
  const parsed = (text) => (URL.canParse(text) ? new URL(text) : null);

  /**
   * The ASCII form of a host name with at least two labels, or else nothing.
   * @type {(host: string, allowsIdn: boolean) => string}
   */
  const asciiHost = (host, allowsIdn) => {
    const isAscii = /^\p{ASCII}*$/u.test(host);
    const ascii = isAscii ? host : allowsIdn && !/[/\\?#@:]/.test(host) ? (parsed("http://" + host)?.hostname ?? "") : "";
    return /^[a-z0-9][\w-]*(\.[a-z0-9][\w-]*)+$/i.test(ascii) ? ascii : "";
  };

  yiron.validators.email = (value, rule) => {
    const text = typeof value === "string" ? value : "";
    const named = rule.allow_name && /^[^@\p{Cc}]*<([^<]*)>$/u.exec(text);
    const [, local = "", domain = ""] = /^(.*)@([^@]*)$/.exec(named ? named[1] : text) ?? [];
    const host = asciiHost(domain, rule.idn);
    const isLocal = local.length <= 64 && local.split(".").every((part) => /^[\w!#$%&'*+/=?^`{|}~-]+$/.test(part));
    const isHost = host.split(".").every((label) => /^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/i.test(label));
    return !(isLocal && isHost && local.length + host.length < 254) && "invalid";
  };

  yiron.validators.url = (value, rule, check) => {
    const typed = typeof value === "string" ? value : "";
    const url = rule.default_scheme && !/^[^/?#]*:[/][/]/.test(typed) ? rule.default_scheme + "://" + typed.replace(/^[/][/]/, "") : typed;
    const [, scheme = "", host = "", port = "0"] = /^([^:]*):[/][/]([^/?#:]*)(?::([^/?#]*))?/.exec(url) ?? [];
    const isValid =
      new TextEncoder().encode(url).length < 2000 &&
      !/[\p{White_Space}\p{Cc}]/u.test(url) &&
      rule.schemes.some((/** @type {string} */ it) => it.toLowerCase() === scheme.toLowerCase()) &&
      asciiHost(host, rule.idn) &&
      /^[0-9]+$/.test(port) &&
      parsed(url);
    check.set(isValid ? url : value);
    return !isValid && "invalid";
  };

  /**
   * An address in binary digits: 32 of them, 128, or none if it is not one.
   * @param {string} text
   */
  const bits = (text) => {
    /** @type {(parts: string[], base: number, width: number) => string} */
    const join = (parts, base, width) => parts.map((it) => parseInt(it, base).toString(2).padStart(width, "0")).join("");
    const bytes = text.split(".");
    if (bytes.length === 4 && bytes.every((it) => /^(0|[1-9][0-9]{0,2})$/.test(it) && Number(it) < 256)) {
      return join(bytes, 10, 8);
    }
    // The browser's own parser knows every way to write one, and gives the shortest.
    const short = /^[0-9a-f:.]+$/i.test(text) && parsed(`http://[${text}]`)?.hostname.slice(1, -1);
    if (!short) {
      return "";
    }
    const [start, end = ""] = short.split("::").map((it) => join(it.split(":").filter(Boolean), 16, 16));
    return start.padEnd(128 - end.length, "0") + end;
  };

  yiron.validators.ip = (value, rule) => {
    const text = typeof value === "string" ? value : "";
    const rest = rule.negation ? text.replace(/^!/, "") : text;
    const [, written = rest, digits] = /^([^/]*)[/]([0-9]*)$/.exec(rest) ?? [];
    if (rule.subnet === (digits === undefined ? "Required" : "Refused")) {
      return digits === undefined ? "no_subnet" : "has_subnet";
    }
    const address = bits(written);
    const length = digits === undefined ? address.length : parseInt(digits, 10);
    if (!address || !(length <= address.length)) {
      return address ? "wrong_cidr" : "invalid";
    }
    const family = address.length === 32 ? "ipv4" : "ipv6";
    if (!rule[family]) {
      return family + "_not_allowed";
    }
    const decisive = rule.ranges.find((/** @type {[boolean, string]} */ [, range]) => {
      const [network, width] = [bits(range.split("/")[0]), Number(range.split("/")[1])];
      return network.length === address.length && width <= length && address.startsWith(network.slice(0, width));
    });
    return !(decisive ? decisive[0] : rule.ranges.length === 0) && "not_in_range";
  };
})();
