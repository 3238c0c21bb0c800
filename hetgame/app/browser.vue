<template><span></span></template>
<script>
const NAMES = {
  ".v-app-bar__nav-icon": "Show or hide the controls",
  ".v-app-bar .v-btn:not(.v-app-bar__nav-icon)": "Switch between light and dark",
};
const PLAY_NAMES = {"▶": "Play ▶", "❚❚": "Pause ❚❚"};

function buttonsSaying(words) {
  return [...document.querySelectorAll("button")].filter(b => b.textContent.trim() == words);
}

function nameControls() {
  for (const [selector, name] of Object.entries(NAMES)) {
    document.querySelector(selector)?.setAttribute("aria-label", name);
  }
  for (const [sign, name] of Object.entries(PLAY_NAMES)) {
    buttonsSaying(sign).forEach(button => button.setAttribute("aria-label", name));
  }
  // Vuetify gives a slider a second field, which repeats its name and cannot be used.
  for (const field of document.querySelectorAll(".v-slider > input")) {
    field.hidden = true;
    field.removeAttribute("aria-label");
  }
}

module.exports = {
  mounted() {
    this.sizes = new ResizeObserver(() => this.measure());
    this.changes = new MutationObserver(() => this.look());
    this.changes.observe(document.body, {childList: true, characterData: true, subtree: true});
    this.look();
  },
  destroyed() {
    this.sizes.disconnect();
    this.changes.disconnect();
  },
  methods: {
    look() {
      nameControls();
      const picture = document.querySelector(".board img");
      if (picture && picture !== this.picture) {
        this.picture = picture;
        this.sizes.observe(picture);
      }
    },
    measure() {
      clearTimeout(this.waiting);  // until the window has stopped changing
      this.waiting = setTimeout(() => {
        if (this.picture.clientWidth) this.screen = [this.picture.clientWidth, devicePixelRatio];
      }, 150);
    },
  },
  watch: {
    count() {
      buttonsSaying("▶")[0]?.click();
      document.querySelector(".v-content").parentElement.scrollTo(0, 0);
    },
  },
};
</script>
