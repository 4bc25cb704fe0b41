// Why an alert or a cluster deserves a look, in words and figures.

import {byId, element, fill, nameTag} from './dom.js';
import {amount, count, duration, instant, percent, whole} from './format.js';
import {linkToSubject} from './place.js';

const MOST_RELATIVES = 5;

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
    fact(alert ? 'Peak density' : 'Density', amount(density)),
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

/**
 * The other alerts that have most members in common with it: a ring often comes back.
 * @param {Subject} subject
 * @param {Alert[]} alerts
 */
function relativesOf({alert, evidence}, alerts) {
  const names = new Set(evidence.members.map(({name}) => name));
  return alerts.filter(({id}) => id !== alert?.id)
      .map(({id, members}) => ({id, shared: members.filter((name) => names.has(name)).length}))
      .filter(({shared}) => shared > 0).sort((a, b) => b.shared - a.shared).slice(0, MOST_RELATIVES)
      .map(({id, shared}) => fact(
          element('a', {href: linkToSubject({alert: String(id)})}, `Alert ${id}`),
          count(shared, 'member')));
}

/**
 * @param {Subject} subject
 * @param {Alert[]} alerts
 */
export function showEvidence(subject, alerts) {
  const {alert, evidence} = subject;
  const objects = (evidence.objects ?? []).map(
      ({name, members}) => fact(nameTag(name), count(members, 'member')));
  fill(byId('evidence'),
      element('h3', {}, alert ? 'Why it fired' : 'Evidence'),
      element('p', {}, alert?.reason ?? 'The cluster as it is now. It follows the stream.'),
      element('dl', {}, ...structureOf(subject)),
      ...group('When, in UTC', timesOf(subject)),
      ...group('Also seen in', relativesOf(subject, alerts)),
      ...group('What they acted on together', objects));
}
