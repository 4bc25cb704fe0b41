// The chosen alert or cluster, and what can be done with it.

import {ask, request} from './api.js';
import {badge, byId, element, fill, nameTag, toast} from './dom.js';
import {showEvidence} from './evidence.js';
import {TOP_CLUSTERS} from './feed.js';
import {amount, count, whole} from './format.js';
import {badgesOf} from './lists.js';
import {MemberTable} from './members.js';
import {Network} from './network.js';
import {amendPlace} from './place.js';

/** @typedef {import('./feed.js').Feed} Feed */

export class Detail {
  /** @param {() => void} onForbidden The token does not allow what the reader tried. */
  constructor(onForbidden) {
    this.onForbidden = onForbidden;
    const choose = (/** @type {string} */ member) => amendPlace({member});
    this.network = new Network(choose);
    this.table = new MemberTable(choose);
    /**
     * What is on the screen, and so what the buttons act on. It stays while the next one loads.
     * @type {{feed: Feed, choice: Feed['choice'], subject: Subject} | undefined}
     */
    this.shown = undefined;

    this.onPress('acknowledge', (feed, subject) => changeAlert(feed, subject, 'acknowledge'));
    this.onPress('mute',
        (feed, subject) => changeAlert(feed, subject, subject.alert?.muted ? 'unmute' : 'mute'));
    this.onPress('export', download);
    this.onPress('copy', copyLink);
  }

  /**
   * @param {Feed} feed
   * @param {Place} place
   */
  show(feed, place) {
    const resource = place.alert || place.cluster ? feed.subject : undefined;
    const subject = resource?.value;
    const loading = resource !== undefined && subject === undefined && !resource.error;
    if (!subject && !(loading && this.shown?.feed === feed)) {
      const reason = loading ? 'Loading…' : resource?.error;
      this.showNothing(reason ? [reason] : absence(place));
      return;
    }
    if (subject && subject !== this.shown?.subject) {
      if (feed.choice !== this.shown?.choice) this.table.rewind();
      this.shown = {feed, choice: feed.choice, subject};
      this.showSubject(subject);
    }
    if (!this.shown) return;
    const {evidence} = this.shown.subject;
    showEvidence(this.shown.subject, feed.alerts.value ?? []);
    this.table.show(evidence.members, place);
    this.network.emphasise(place);
    fill(byId('caption'), ...captionOf(this.shown.subject, place.member));
  }

  /**
   * @private
   * @param {Content[]} reason
   */
  showNothing(reason) {
    this.shown = undefined;
    byId('detail-body').hidden = byId('actions').hidden = true;
    fill(byId('detail-title'), 'Details');
    fill(byId('detail-badges'));
    fill(byId('detail-empty'), ...reason);
  }

  /**
   * @private
   * @param {Subject} subject
   */
  showSubject(subject) {
    const {alert, rank, evidence} = subject;
    byId('detail-body').hidden = byId('actions').hidden = false;
    fill(byId('detail-empty'));
    fill(byId('detail-title'),
        ...(alert ? [`Alert ${alert.id} · `, nameTag(alert.rule)] : [`Cluster ${rank}`]));
    fill(byId('detail-badges'), ...(alert ? badgesOf(alert) : [badge('plain', 'Now')]));
    byId('acknowledge').hidden = byId('mute').hidden = !alert;
    // Not `disabled`, which would drop the keyboard's focus.
    byId('acknowledge').setAttribute('aria-disabled', String(alert?.acknowledged === true));
    fill(byId('mute'), alert?.muted ? 'Unmute' : 'Mute');
    this.network.show(evidence, alert ? 'bad' : 'accent');
  }

  /**
   * @private
   * @param {string} id
   * @param {(feed: Feed, subject: Subject) => Promise<void>} action
   */
  onPress(id, action) {
    byId(id).addEventListener('click', () => {
      if (!this.shown || byId(id).getAttribute('aria-disabled') === 'true') return;
      action(this.shown.feed, this.shown.subject).catch((error) => {
        toast(`Not done: ${error.message}`);
        if (error.code === 'forbidden') this.onForbidden();
      });
    });
  }
}

/** @param {Place} place */
function absence({cluster}) {
  if (!cluster) return ['Choose an alert or a cluster to see its network.'];
  return [nameTag(cluster), ` is in none of the ${TOP_CLUSTERS} densest clusters now. ` +
      'Clusters change with the stream; an alert keeps its evidence.'];
}

/**
 * @param {Subject} subject
 * @param {string} chosen
 * @returns {Content[]}
 */
function captionOf({alert, evidence: {members, links, link_count: linkCount}}, chosen) {
  const member = members.find(({name}) => name === chosen);
  if (member) {
    const rest = member.total === undefined ? `over ${count(member.links ?? 0, 'link')}` :
        `of ${amount(member.total)} in all`;
    return [element('b', {}, nameTag(chosen)),
      ` has weight ${amount(member.inside)} inside, ${rest}.`];
  }
  return [
    alert ? 'At its densest. ' : '',
    links.length < linkCount ? `The heaviest ${whole(links.length)} links are drawn. ` : '',
    'A larger dot has more weight inside.',
    links.some(({w}) => w < 0) ? ' Dashed links are negative.' : '',
  ];
}

/**
 * @param {Feed} feed
 * @param {Subject} subject
 * @param {'acknowledge' | 'mute' | 'unmute'} change
 */
async function changeAlert(feed, {alert}, change) {
  await ask(`alerts/${alert?.id}/${change}`, {graph: feed.graph}, {method: 'POST'});
  await Promise.all([feed.alerts.reload(), feed.subject?.reload()]);
  toast({
    acknowledge: `Alert ${alert?.id} is acknowledged.`,
    mute: 'Muted. This cluster raises no more alerts.',
    unmute: 'This cluster can raise alerts again.',
  }[change]);
}

/**
 * Fetched and then saved, because a plain link could not carry the token.
 * @param {Feed} feed
 * @param {Subject} subject
 */
async function download(feed, {alert, evidence}) {
  const {graph} = feed;
  const format = byId('format', HTMLSelectElement).value;
  if (!alert) await feed.clusters.reload(); // Its rank may have changed since it was drawn.
  const [of, id] = alert ? ['alert', alert.id] : ['cluster', feed.rankOf(evidence.members[0].name)];
  if (id === 0) throw new Error('this cluster has just dissolved');
  const href = URL.createObjectURL(await request('export', {graph, of, id, format}));
  element('a', {href, download: `${graph}-${of}-${id}.${format}`}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

async function copyLink() {
  // Browsers offer the clipboard only over HTTPS and on loopback.
  if (!navigator.clipboard) throw new Error('copy the link from the address bar');
  await navigator.clipboard.writeText(location.href);
  toast('Link copied.');
}
