export { visible as escapeForTerminal } from './describe/visible';
export { renderHtml } from './html/report';
export { renderTriageHtml } from './html/triage';
export type { HtmlOptions, TerminalOptions, TextOptions, Triage } from './options';
export { renderText } from './text/report';
export { renderTriageText } from './text/triage';
