// Light or dark: the system's choice, unless the reader has made one.

import {byId} from './dom.js';

const THEME_KEY = 'flowless-theme';

/** @param {() => void} onChange Canvases must be drawn again. */
export function followTheme(onChange) {
  const choice = byId('theme', HTMLSelectElement);
  const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
  const apply = () => {
    const system = systemIsDark.matches ? 'dark' : 'light';
    document.documentElement.dataset.theme = choice.value === 'system' ? system : choice.value;
    onChange();
  };
  choice.value = localStorage.getItem(THEME_KEY) ?? 'system';
  choice.addEventListener('change', () => {
    localStorage.setItem(THEME_KEY, choice.value);
    apply();
  });
  systemIsDark.addEventListener('change', apply);
  apply();
}

/**
 * A colour of base.css, for a canvas.
 * @param {string} name
 * @param {number} opacity
 */
export function colour(name, opacity = 1) {
  const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  return hex + Math.round(255 * opacity).toString(16).padStart(2, '0');
}

export function fontFamily() {
  return getComputedStyle(document.body).fontFamily;
}
