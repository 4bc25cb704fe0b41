// Why an alert or a cluster deserves a look, in words and figures.

import {byId, element, fill, nameTag} from './dom.js';
import {amount, count, duration, instant, percent, whole} from './format.js';

/**
 * @param {Content} term
 * @param {string} value
 */
function fact(term, value) {
  return element('div', {}, element('dt', {class: 'clip'}, term), element('dd', {}, value));
}

/**
 * @param {string} title
 * @param {HTMLElement[]} facts
 */
function group(title, facts) {
  return facts.length > 0 ? [element('h3', {}, title), element('dl', {}, ...facts)] : [];
}

/** @param {Subject} subject */
function structureOf({alert, density, evidence: {members, link_count: links}}) {
  const pairs = members.length * (members.length - 1) / 2;
  const facts = [
    fact('Density', amount(density)),
    ...(alert ? [fact('Threshold', amount(alert.threshold))] : []),
    fact('Members', whole(members.length)),
    fact('Links', `${whole(links)}, ${percent(links / pairs)} of pairs`),
  ];
  const inside = members.reduce((sum, member) => sum + member.inside, 0);
  const total = members.reduce((sum, member) => sum + (member.total ?? 0), 0);
  // Negative weights can take the ratio out of the range in which it is a share.
  if (inside > 0 && total >= inside) facts.push(fact('Share inside', percent(inside / total)));
  return facts;
}

/** @param {Subject} subject */
function timesOf({alert, evidence: {first_activity: first, last_activity: last}}) {
  /** @type {[string, number | null | undefined][]} */
  const times = [['First seen', first], ['Fired', alert?.fired_at], ['Densest', alert?.peak_at],
    ['Resolved', alert?.resolved_at]];
  const facts = times.flatMap(([term, t]) => typeof t === 'number' ? fact(term, instant(t)) : []);
  if (typeof first === 'number' && typeof last === 'number' && last > first) {
    facts.push(fact('Active for', duration(last - first)));
  }
  return facts;
}

/** @param {Subject} subject */
export function showEvidence(subject) {
  const {alert, evidence} = subject;
  const objects = (evidence.objects ?? []).map(
      ({name, members}) => fact(nameTag(name), count(members, 'member')));
  fill(byId('evidence'),
      element('h3', {}, alert ? 'Why it fired' : 'Evidence'),
      element('p', {}, alert?.reason ?? 'The cluster as it is now. It follows the stream.'),
      element('dl', {}, ...structureOf(subject)),
      ...group('When, in UTC', timesOf(subject)),
      ...group('What they acted on together', objects));
}
