"""The letters that the formulations with rows for the budgets share, for `describe`."""

PENALTIES = {
    "j ∈ S_ik": "the flights that i pays for if both take level k",
    "p̄_ij": "the most that i pays for meeting j",
    "P_ik": "the budget of flight i on level k",
}
GAMMA = {"Γ_ik": "how many penalties of i count at once: Γ_i, or |S_ik| if that is less"}
