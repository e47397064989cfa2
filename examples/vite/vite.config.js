import tilestage from "tilestage/vite";

export default { plugins: [tilestage()] };
